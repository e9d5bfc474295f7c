"""A slow reference for the least action: brute-force shooting with Runge–Kutta steps, in log x and log(−p).

A ray leaves the endemic cycle with a tiny momentum. Stopped at any time, and finished along p*, it is a way to die
out, of action ∫ (p ẋ − H) dt − p* x. The least of these over all rays and times is C.
"""

import math
from itertools import pairwise

import numba
import numpy as np

DEPTH = 20.0  # e-folds below the action at which rays start
STEP, ERROR = 0.025, 2e-8  # the step, over the fastest rate, and the relative error that it leaves
GOLDEN = (math.sqrt(5) - 1) / 2


def log_barrier(a, b, season, diffusive=False):
    growth = (a - b) * season.period
    fastest = max(a * season._extremes()[1], b) + 4 * np.pi * len(season._packed().cos) / season.period
    edges = season._packed().edges
    times = np.concatenate(
        [
            np.linspace(left, right, 4 + math.ceil((right - left) * fastest / STEP), endpoint=False)
            for left, right in pairwise(edges)
        ]
    )
    widths = np.diff(times, append=season.period)
    rates = a * season(times[:, None] + widths[:, None] * [1e-9, 0.5, 1 - 1e-9])
    return _search(rates, float(b), widths, growth, diffusive)


@numba.njit(error_model="numpy")
def _slopes(a, b, u, v, unit, diffusive):
    x, p = math.exp(u), -max(math.exp(v), 1e-100)
    if diffusive:  # H = a x (1 − x) F(p) + b x F(−p), with F = p + p²/2 or e^p − 1
        up, down, up_slope, down_slope = p + p * p / 2, -p + p * p / 2, 1 + p, 1 - p
    else:
        up, down, up_slope, down_slope = math.expm1(p), math.expm1(-p), math.exp(p), math.exp(-p)
    cost = a * up / p * math.exp(2 * u + v - unit)  # −x ṗ − H
    return a * (1 - x) * up_slope - b * down_slope, -(a * (1 - 2 * x) * up + b * down) / p, cost


@numba.njit(error_model="numpy")
def _step(first, middle, last, b, h, u, v, unit, diffusive):
    u1, v1, c1 = _slopes(first, b, u, v, unit, diffusive)
    u2, v2, c2 = _slopes(middle, b, u + h / 2 * u1, v + h / 2 * v1, unit, diffusive)
    u3, v3, c3 = _slopes(middle, b, u + h / 2 * u2, v + h / 2 * v2, unit, diffusive)
    u4, v4, c4 = _slopes(last, b, u + h * u3, v + h * v3, unit, diffusive)
    return (
        u + h / 6 * (u1 + 2 * (u2 + u3) + u4),
        v + h / 6 * (v1 + 2 * (v2 + v3) + v4),
        h / 6 * (c1 + 2 * (c2 + c3) + c4),
    )


@numba.njit(error_model="numpy")
def _ray(rates, b, widths, periods, u, v, v_star, unit, diffusive):
    action, least = math.exp(u + v - unit), math.inf
    for _ in range(periods):
        for k in range(len(widths)):
            least = min(least, action + math.exp(u + v_star[k] - unit) * -math.expm1(v - v_star[k]))
            if v > v_star[k] or action > least:
                return least
            u, v, cost = _step(rates[k, 0], rates[k, 1], rates[k, 2], b, widths[k], u, v, unit, diffusive)
            action += cost
    return least


@numba.njit(error_model="numpy")
def _search(rates, b, widths, growth, diffusive):
    size, periods = len(widths), 3 + int(3 * DEPTH / growth)
    u_star, v_star, u, v, never = np.empty(size), np.empty(size), -1.0, -1.0, -1e9
    for _ in range(periods):
        for k in range(size):
            u_star[k], j = u, size - 1 - k
            u = _step(rates[k, 0], rates[k, 1], rates[k, 2], b, widths[k], u, never, 0.0, diffusive)[0]
            v = v_star[j] = _step(rates[j, 2], rates[j, 1], rates[j, 0], b, -widths[j], never, v, 0.0, diffusive)[1]
    unit = (u_star + v_star).min()

    def action(depth):
        return _ray(rates, b, widths, periods, u, unit - u - DEPTH - depth, v_star, unit, diffusive)

    count = 16 + int(8 * growth)
    step, scan = growth / count, np.empty(count + 2)
    for i in range(count + 2):
        scan[i] = action(i * step)
    least = scan.min()
    for i in range(1, count + 1):
        if scan[i] <= min(scan[i - 1], scan[i + 1], 1.3 * least) and max(scan[i - 1], scan[i + 1]) > scan[i] * (
            1 + 1e-9
        ):
            outer, far = (i - 1) * step, (i + 1) * step
            inner = far + GOLDEN * (outer - far)
            value = action(inner)
            for _ in range(50):
                trial = outer + GOLDEN * (far - outer)
                found = action(trial)
                if found < value:
                    outer, inner, value = inner, trial, found
                else:
                    outer, far = trial, outer
            least = min(least, value)
    return math.log(least) + unit
