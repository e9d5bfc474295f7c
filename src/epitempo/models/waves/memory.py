"""What the integrator remembers, and its convolution with a stage of the wait.

Step j runs from times[j] to times[j + 1], and past[j, s] holds the Chebyshev coefficients of the signal that enters
stage s during it. Step 0 is the constant history. Step n is the one being taken.
"""

from epitempo.kernels import kernel
from epitempo.models.waves.lobatto import NODES, WEIGHTS, N
from epitempo.models.waves.stages import Chain
from epitempo.result import Floats

NUDGE = 1e-9  # of a step, towards its middle, so that a node that falls on a jump reads the step's own side
STRETCH = 3.0  # an echo spans several nodes if its step is at most this many times the original's


@kernel(fastmath={"contract"})
def clenshaw(table: Floats, row: int, x: float) -> float:
    """The Chebyshev series in a row of a table, at x."""
    b1, b2 = 0.0, 0.0
    for m in range(N - 1, 0, -1):
        b1, b2 = 2 * x * b1 + (table[row, m] - b2), b1
    return x * b1 + (table[row, 0] - b2)


@kernel
def _step_at(times: Floats, n: int, t: float) -> int:
    """The last of the steps 0 to n that starts before t."""
    low, high = 0, n
    while low < high:
        middle = (low + high + 1) // 2
        if times[middle] < t:
            low = middle
        else:
            high = middle - 1
    return low


@kernel(fastmath={"contract"})
def convolve(chain: Chain, s: int, times: Floats, past: Floats, n: int, known: Floats, weights: Floats) -> int:
    """Stage s's output at the nodes of step n is known + (its input's coefficients in that step) @ weights.

    Fills in both, and returns the number of pieces integrated, as a measure of work.
    """
    first, lows, highs, masses, density = chain
    t, h, stages, work = times[n], times[n + 1] - times[n], len(first) - 1, 0
    for i in range(N):
        offset, total = h * (1 + NODES[i]) / 2, 0.0
        for m in range(N):
            weights[m, i] = 0.0
        for p in range(first[s], first[s + 1]):
            low, high = lows[p], highs[p]
            is_atom = low == high
            nudge = -NODES[i] * (NUDGE * h + 1e-14 * t) if is_atom else 0.0
            j = max(_step_at(times, n, t - low + offset + nudge), n if low == 0 else 0)
            while j >= 0:
                since, length = t - times[j + 1], times[j + 1] - times[j]
                a, b = max(low, since + offset), min(high, t - times[j] + offset)
                for q in range(1 if is_atom else N if b > a else 0):
                    lag, weight = low, masses[p]
                    if not is_atom:
                        lag = a + (b - a) * (1 + NODES[q]) / 2
                        weight = WEIGHTS[q] * (b - a) / 2 * clenshaw(density, p, 2 * (lag - low) / (high - low) - 1)
                    x = max(-1.001, min(1 - 2 * (lag - since - offset) / length, 1.001))
                    if j < n:
                        total += weight * clenshaw(past, j * stages + s, x)
                    else:
                        before, now = weight * x, weight
                        for m in range(N):
                            weights[m, i] += now
                            before, now = now, 2 * x * now - before
                work += 1
                j = -1 if is_atom or b >= high else j - 1
        known[i] = total
    return work


@kernel
def longest_step(chain: Chain, times: Floats, scales: Floats, n: int, h: float) -> float:
    """Shorten a step h that could stride over the echo of an earlier outbreak without any node meeting it.

    scales[j] is the step length that the error control chose at step j, or infinite if nothing was then heard.
    """
    t = times[n]
    for p in range(len(chain.low)):
        low, high = chain.low[p], chain.high[p]
        if high - low < h / STRETCH:
            j = max(_step_at(times, n, t - high), 1)
            while j < n and times[j] + low < t + h:
                h = min(h, max(times[j] + low - t, STRETCH * (scales[j] + high - low)))
                j += 1
    return h
