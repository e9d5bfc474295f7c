"""Extinction under constant rates, by inverse iteration on the backward equation.

With births αₙ and deaths βₙ, the equation −Q*τ = φ has the solution τₙ = d₁ + … + dₙ, where
dₙ = (φₙ + αₙ dₙ₊₁)/βₙ. Nothing is subtracted, so each τₙ keeps its relative accuracy. For φ = 1, τ is the mean time
to extinction, (13) of Bacaër (2015). Repeated, the map converges to the eigenvector of λ₁, and the least and greatest
of τₙ/φₙ enclose −1/λ₁ (the Collatz–Wielandt bounds).
"""

import math

import numpy as np

from epitempo.errors import SolverError
from epitempo.kernels import kernel
from epitempo.models.sis.chain import Solution
from epitempo.result import Floats

TOLERANCE = 1e-10  # on the width of the bounds, well above their rounding
MAX_ITERATIONS = 200  # each one at least halves the error, once a wave of length log N has passed
RESCALE = 2.0**500  # dₙ grows like e^(cN), so it is divided by this whenever it passes it
EPSILON = float(np.finfo(float).eps)


def solve(N: int, r0: float, infected: int, distribution: bool) -> Solution:
    phi, tau = np.ones(N), np.empty(N)
    log_mean_time = _invert(r0, phi, tau)[0] + math.log(tau[infected - 1])
    for _ in range(MAX_ITERATIONS):
        phi, tau = tau, phi
        log_scale, least, greatest = _invert(r0, phi, tau)
        if (width := math.log(greatest / least)) < TOLERANCE:
            break
    else:
        raise SolverError(f"the bounds on the decay rate stay {width:.1e} apart for N = {N} and R0 = {r0:g}")
    log_decay_rate = -log_scale - math.log(least * greatest) / 2
    error = width + 4 * EPSILON * (N + abs(log_scale))
    if not distribution:
        return Solution(log_decay_rate, log_mean_time, error)
    # The chain is reversible, so the left eigenvector is the right one times the reversible weights.
    log_weights = log_upper_bound(N, r0) - np.log(np.arange(1, N + 1)) + np.log(tau)
    log_weights -= log_weights.max()
    return Solution(log_decay_rate, log_mean_time, error, log_weights - math.log(np.exp(log_weights).sum()))


def log_upper_bound(N: int, r0: float) -> Floats:
    """log of (N − 1)!/(N − n)! (R0/N)ⁿ⁻¹ for n = 1 … N: the stationary weights when one case never recovers."""
    with np.errstate(divide="ignore"):
        steps = np.append(0.0, np.log(r0 * (np.arange(N - 1, 0, -1) / N)))
    if r0 == 0:
        return steps
    # Multiples of a power of two add up exactly, which keeps a million roundings out of the sum.
    coarse = np.round(steps * 2.0**20) / 2.0**20
    return np.cumsum(coarse) + np.cumsum(steps - coarse)


@kernel
def _invert(r0: float, phi: Floats, tau: Floats) -> tuple[float, float, float]:
    """Fill `tau` with the solution over its first entry. Returns that entry's log, and the range of tau/phi."""
    N = len(phi)
    d, unit, rescalings = 0.0, 1.0, 0
    last = N  # entries from here on were stored before the latest rescaling
    before_last = N
    for n in range(N, 0, -1):
        d = phi[n - 1] * unit / n + r0 * (N - n) / N * d
        if d > RESCALE:
            d, unit, rescalings = d / RESCALE, unit / RESCALE, rescalings + 1
            last, before_last = n, last
        tau[n - 1] = d
    total, least, greatest = 0.0, math.inf, 0.0
    for i in range(N):
        if i < before_last:
            total += (tau[i] if i < last else tau[i] / RESCALE) / d
        tau[i] = total
        least, greatest = min(least, total / phi[i]), max(greatest, total / phi[i])
    return rescalings * math.log(RESCALE) + math.log(d), least, greatest
