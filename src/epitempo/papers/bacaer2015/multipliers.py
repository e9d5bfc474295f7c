"""The Floquet multipliers of the periodic solutions (0, p*) and (x*, 0), from Hamilton's equations linearised."""

import math
from dataclasses import dataclass

import numpy as np

from epitempo.models.sis.action.cycle import resolve
from epitempo.papers.bacaer2015.seasonal import SeasonalInputs
from epitempo.question import question
from epitempo.result import Floats, Result, Texts

TOLERANCE = 1e-12


@dataclass(frozen=True, kw_only=True)
class Multipliers(Result):
    """`error_estimate` is the relative error of the multipliers."""

    solution: Texts
    """extinct for (0, p*), endemic for (x*, 0)."""
    smaller: Floats
    """The smaller eigenvalue of the monodromy matrix."""
    larger: Floats
    """The larger one."""
    f: Floats
    """exp ∫ ∂²H/∂x∂p dt over a period, the paper's f."""
    miss: Floats
    """How far from its start the solution is after one period."""


@question(SeasonalInputs)
def multipliers(inputs: SeasonalInputs) -> Multipliers:
    """Both periodic solutions, followed for a period with their linearisation."""
    cycle = resolve(inputs.transmission, inputs.recovery, inputs.season, halvings=1)
    starts = (0.0, -np.logaddexp(0, cycle.edge_log_o[0])), (math.exp(cycle.edge_log_x[0]), 0.0)
    smaller, larger, f, miss = np.array([_follow(inputs, *start) for start in starts]).T
    return Multipliers(
        solution=np.array(["extinct", "endemic"]),
        smaller=smaller,
        larger=larger,
        f=f,
        miss=miss,
        method="DOP853",
        error_estimate=float(100 * TOLERANCE * larger.max()),
    )


def _follow(inputs: SeasonalInputs, x0: float, p0: float) -> tuple[float, float, float, float]:
    from scipy.integrate import solve_ivp

    def slopes(t: float, state: Floats) -> list[float]:
        x, p = state[:2]
        a, b, up = inputs.transmission * float(inputs.season(t)), inputs.recovery, math.exp(p)
        H_p, H_x = a * x * (1 - x) * up - b * x / up, a * (1 - 2 * x) * (up - 1) + b * (1 / up - 1)  # (14)
        H_xp, H_pp, H_xx = a * (1 - 2 * x) * up - b / up, a * x * (1 - x) * up + b * x / up, -2 * a * (up - 1)
        return [H_p, -H_x, H_xp, *(np.array([[H_xp, H_pp], [-H_xx, -H_xp]]) @ state[3:].reshape(2, 2)).ravel()]

    start = [x0, p0, 0, 1, 0, 0, 1]
    end = solve_ivp(slopes, (0, inputs.season.period), start, "DOP853", rtol=TOLERANCE, atol=TOLERANCE).y[:, -1]
    smaller, larger = np.sort(np.linalg.eigvals(end[3:].reshape(2, 2)).real)
    return smaller, larger, math.exp(end[2]), math.hypot(end[0] - x0, end[1] - p0)
