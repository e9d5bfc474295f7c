"""`growth` beside the eigenvalues of the truncated Fourier matrix, with Brent's method for the growth rate."""

import math
import time
from collections.abc import Callable
from functools import partial

import mpmath
import numpy as np
from scipy.linalg import eigvals, expm, toeplitz
from scipy.optimize import brentq
from timing import Row, best_time, faster, measured

import epitempo

Answer = tuple[float, float]  # R0 and the growth rate

PAPER = {
    "mean_r0": 1.2,
    "interval": {"shape": "exponential", "mean": 1 / (12 * math.log(2)), "shift": 0.25},
    "season": {"shape": "cosine", "period": 1, "amplitude": 0.5},
}
# A day latent and a day infectious: both exponential, so that under steps there is an exact answer.
YEARLY = {"mean_r0": 1.5, "interval": {"shape": "gamma", "mean": 2, "sd": math.sqrt(2)}}
COSINE = {"shape": "cosine", "period": 365, "amplitude": 0.5}
LEVELS = 1 + 0.5 * np.cos(2 * np.pi * (np.arange(26) + 0.5) / 26)
STEPS = {"shape": "steps", "period": 365, "values": LEVELS.tolist()}
SIZES = (41, 81, 121, 161, 241, 321, 401, 601, 801)
SLOW_CASES = [
    {"mean_r0": 1.5, "interval": {"shape": "exponential", "mean": 1, "shift": 1}, "season": COSINE},
    {"mean_r0": 1.3, "interval": {"shape": "gamma", "mean": 2.6, "sd": 1.3}, "season": COSINE | {"amplitude": 0.4}},
    {"mean_r0": 1.3, "interval": {"shape": "lognormal", "mean": 2.6, "sd": 1.3}, "season": STEPS},
]


def paper_laplace(s, exp=np.exp):  # noqa: ANN001, ANN201
    interval = PAPER["interval"]
    return 1.2 * exp(-s * interval["shift"]) / (1 + s * interval["mean"])


def yearly_laplace(s):  # noqa: ANN001, ANN201
    return 1.5 / (1 + s) ** 2


def cosine_harmonics(n: np.ndarray) -> np.ndarray:
    return (n == 0) + 0.25 * (n == 1)


def step_harmonics(n: np.ndarray) -> np.ndarray:
    return np.fft.fft(LEVELS)[n % 26] / 26 * np.sinc(n / 26) * np.exp(-1j * np.pi * n / 26)


def radius(laplace: Callable, harmonics: Callable, period: float, size: int, rate: float) -> float:
    p = harmonics(np.arange(size))
    phi = laplace(rate + 2j * np.pi / period * (np.arange(size) - size // 2))
    return eigvals(toeplitz(p, p.conj()) * phi, overwrite_a=True, check_finite=False).real.max()


def by_matrix(laplace: Callable, harmonics: Callable, period: float, size: int, tolerance: float) -> Answer:
    """R0 is a free end of the bracket: the growth rate has the sign of R0 − 1."""
    at = partial(radius, laplace, harmonics, period, size)
    r0 = at(0.0)
    return r0, brentq(lambda rate: math.log(at(rate) if rate else r0), 0, 0.5, xtol=tolerance / 10)


def by_fraction(laplace: Callable, period: float, near: Answer) -> Answer:
    """The continued fraction for an amplitude of 0.5, in 60 digits."""

    def determinant(r0: mpmath.mpf, rate: mpmath.mpf) -> mpmath.mpf:
        rest, product = 0, 1
        for n in range(200, 0, -1):
            phi = laplace(rate + 2j * mpmath.pi * n / period) / r0
            pivot = 1 - phi * (1 + rest)
            rest, product = phi / 16 / pivot, product * abs(pivot) ** 2
        return product * (1 - laplace(rate) / r0 * (1 + 2 * rest.real))

    def root(function: Callable, start: float) -> float:
        return float(mpmath.findroot(function, (start - 1e-5, start + 1e-5), solver="anderson", verify=False))

    with mpmath.workdps(60):
        return root(lambda r0: determinant(r0, mpmath.mpf(0)), near[0]), root(partial(determinant, 1), near[1])


def by_exponentials() -> Answer:
    def rate(r0: float) -> float:
        steps = [expm(np.array([[-1, 1.5 * level / r0], [1, -1]]) * 365 / 26) for level in LEVELS]
        return math.log(np.abs(eigvals(np.linalg.multi_dot(steps[::-1]))).max()) / 365

    return brentq(rate, 1, 2, xtol=1e-15), rate(1)


def ours(inputs: dict) -> Answer:
    result = epitempo.growth(**inputs)
    return result.r0, result.growth_rate


def error(answer: Answer, exact: Answer) -> float:
    return max(abs(value / truth - 1) for value, truth in zip(answer, exact, strict=True))


def paper_row() -> Row:
    exact = by_fraction(partial(paper_laplace, exp=mpmath.exp), 1, ours(PAPER))
    peer = partial(by_matrix, paper_laplace, cosine_harmonics, 1, 41, 1e-8)
    return faster(
        "R0 and r, bacaer2007's model, one point",
        (best_time(partial(ours, PAPER)), error(ours(PAPER), exact)),
        "eigenvalues of the 41 × 41 Fourier matrix, with Brent's method for r",
        (best_time(peer), error(peer(), exact)),
        20,
    )


def yearly_row(name: str, season: dict, harmonics: Callable, exact: Answer) -> Row:
    """The peer gets the least size at which its R0 is right to 1e-6, or else the size at which it comes closest."""
    misses = {}
    for size in SIZES:
        misses[size] = abs(radius(yearly_laplace, harmonics, 365, size, 0.0) / exact[0] - 1)
        if misses[size] < 1e-6:
            break
    size = min(misses, key=misses.__getitem__)
    start = time.perf_counter()
    answer = by_matrix(yearly_laplace, harmonics, 365, size, 1e-7)
    seconds = time.perf_counter() - start
    inputs = YEARLY | {"season": season}
    reached = "the least size that reaches 1e-6" if misses[size] < 1e-6 else f"no size to {SIZES[-1]} reaches 1e-6"
    return faster(
        f"R0 and r, yearly season, 2-day generations, as {name}",
        (best_time(partial(ours, inputs)), error(ours(inputs), exact)),
        f"the same at {size} × {size}, {'' if misses[size] < 1e-6 else 'its best: '}{reached}",
        (seconds, error(answer, exact)),
        20,
    )


def slowest_row() -> Row:
    seconds = max(best_time(partial(ours, inputs), 0.3) for inputs in SLOW_CASES)
    work = "`growth` under a yearly season: the slowest of a delayed exponential, a gamma and a lognormal interval"
    return Row(work, measured(seconds), "", "", measured(seconds), "at most 0.5 s", seconds <= 0.5)


def rows() -> list[Row]:
    return [
        paper_row(),
        yearly_row(
            "a cosine", COSINE, cosine_harmonics, by_fraction(yearly_laplace, 365, ours(YEARLY | {"season": COSINE}))
        ),
        yearly_row("26 steps", STEPS, step_harmonics, by_exponentials()),
        slowest_row(),
    ]
