"""Stability beside Chebyshev collocation, and trajectories beside jitcdde."""

import time
import warnings
from itertools import count

import mpmath as mp
import numpy as np
from scipy.integrate import solve_ivp
from timing import Row, best_time, faster

import epitempo

BIRTH = DEATH = 0.01
EXIT, TRANSMISSION, SENSITIVITY = 1.01, 2.525, 10.0
MODEL = {"birth": BIRTH, "death": DEATH, "recovery": 1.0, "transmission": TRANSMISSION, "sensitivity": SENSITIVITY}
ROOT_DELAY, WAVE_DELAY = 105.0, 40.0
S0, I0 = 0.99, 0.01
TIMES = np.linspace(0, 20_000, 501)


def rows() -> list[Row]:
    return [root_row(reduced=False), root_row(reduced=True), *trajectory_rows()]


def jacobians() -> tuple[np.ndarray, np.ndarray]:
    """Of (S′, I′) at the endemic state: by the present state, and by the past one."""
    infected = (TRANSMISSION * BIRTH - DEATH * EXIT) / (EXIT * (TRANSMISSION + SENSITIVITY * DEATH))
    force = TRANSMISSION * infected / (1 + SENSITIVITY * infected)
    cut = EXIT * force * SENSITIVITY / TRANSMISSION
    return np.array([[-DEATH - force, -EXIT], [force, 0]]), np.array([[0, cut], [0, -cut]])


def collocation(size: int, reduced: bool) -> tuple[complex, int]:
    """The rightmost root and the count, from the generator of the linear delay equation on size + 1 nodes."""
    now, past = jacobians()
    x = np.cos(np.pi * np.arange(size + 1) / size)
    c = np.r_[2, np.ones(size - 1), 2] * (-1) ** np.arange(size + 1)
    derivative = np.outer(c, 1 / c) / (x[:, None] - x + np.eye(size + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    derivative *= 2 / ROOT_DELAY
    matrix = np.zeros((size + 2 if reduced else 2 * size + 2,) * 2)
    if reduced:  # only I is delayed, so S needs no history
        matrix[2:, 1:] = derivative[1:]
    else:
        matrix[2::2, ::2] = matrix[3::2, 1::2] = derivative[1:]
    matrix[:2, :2], matrix[:2, -1] = now, past[:, 1]
    roots = np.linalg.eigvals(matrix)
    root = roots[np.argmax(roots.real)]
    return complex(root.real, abs(root.imag)), int(np.sum(roots.real > 0))


def root_row(reduced: bool) -> Row:
    now, past = map(mp.matrix, jacobians())
    with mp.workdps(30):
        exact = complex(
            mp.findroot(
                lambda s: mp.det(s * mp.eye(2) - now - past * mp.exp(-s * ROOT_DELAY)), collocation(60, True)[0]
            )
        )

    def error(root: complex) -> float:
        return max(abs(root / exact - 1), 1e-16)

    def ours() -> epitempo.Stability:
        return epitempo.stability(**MODEL, delay=ROOT_DELAY)

    size = next(size for size in count(4) if error(collocation(size, reduced)[0]) < 1e-8)
    assert collocation(size, reduced)[1] == ours().unstable_roots
    return faster(
        "Rightmost root and count, τ = 105",
        (best_time(ours), error(complex(ours().root_real, ours().root_imag))),
        f"Chebyshev collocation on {size + 1} nodes" + (", halved by keeping no history of S" if reduced else ""),
        (best_time(lambda: collocation(size, reduced)), error(collocation(size, reduced)[0])),
        10,
    )


def method_of_steps() -> np.ndarray:
    """log I at TIMES, which are the multiples of the delay, by DOP853 at its tightest."""

    def slopes(t: float, x: np.ndarray, earlier: object) -> list[float]:
        contact = TRANSMISSION / (1 + SENSITIVITY * (np.exp(earlier(t)[1]) if earlier else I0))
        return [BIRTH - (contact * np.exp(x[1]) + DEATH) * x[0], contact * x[0] - EXIT]

    states, earlier = [[S0, np.log(I0)]], None
    for _ in TIMES[1:]:
        options = {"rtol": 3e-14, "atol": 1e-15, "dense_output": True}
        run = solve_ivp(slopes, (0, WAVE_DELAY), states[-1], "DOP853", args=(earlier,), **options)
        states.append(run.y[:, -1])
        earlier = run.sol
    return np.array(states)[:, 1]


def compiled_jitcdde() -> object:
    from jitcdde import jitcdde, t, y
    from symengine import exp

    contact = TRANSMISSION / (1 + SENSITIVITY * exp(y(1, t - WAVE_DELAY)))
    slopes = [BIRTH - (contact * exp(y(1)) + DEATH) * y(0), contact * y(0) - EXIT]
    solver = jitcdde(slopes, delays=[WAVE_DELAY], max_delay=WAVE_DELAY, verbose=False)
    solver.compile_C(simplify=False)
    return solver


def run_jitcdde(solver: object, tolerance: float) -> np.ndarray:
    solver.purge_past()
    solver.constant_past([S0, np.log(I0)])
    solver.set_integration_parameters(atol=tolerance, rtol=0, first_step=1e-3, min_step=1e-14)
    solver.adjust_diff(1e-9)
    return np.array([np.log(I0), *(solver.integrate(moment)[1] for moment in TIMES[1:])])


def trajectory_rows() -> list[Row]:
    exact = method_of_steps()

    def ours() -> np.ndarray:
        start = {"initial_susceptible": S0, "initial_infected": I0}
        span = {"until": TIMES[-1], "step": TIMES[1]}
        return epitempo.trajectory(**MODEL, **start, **span, delay=WAVE_DELAY, tolerance=1e-3).log_infected

    def error(log_infected: np.ndarray) -> float:
        return float(np.abs(log_infected - exact).max())

    mine = best_time(ours), error(ours())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import jitcdde  # noqa: F401  (its import is no part of its compile)

        began = time.perf_counter()
        solver = compiled_jitcdde()
        compiling = time.perf_counter() - began
        for tolerance in np.logspace(-9, -12, 4):  # the loosest that comes within three times our error
            began = time.perf_counter()
            their_error = error(run_jitcdde(solver, tolerance))
            integrating = time.perf_counter() - began  # seconds long, so one run is enough
            if their_error < 3 * mine[1]:
                break
    work, beside = "Trajectory to t = 20,000, τ = 40", f"jitcdde in log I, atol {tolerance:.0e}"
    return [
        faster(work, mine, f"{beside}, integration alone", (integrating, their_error), 1),
        faster(work, mine, f"{beside}, with its compile", (compiling + integrating, their_error), 10),
    ]
