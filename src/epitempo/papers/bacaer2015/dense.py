"""The master equation as the paper solves it: whole matrices, through a general ODE solver."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from epitempo.errors import InputError, SolverError
from epitempo.models.sis.extinction import ExtinctionInputs
from epitempo.models.sis.master import schedule
from epitempo.result import Floats

MAX_WORK = 3e9  # entries of the matrix times jumps in a period; about a minute
SECONDS_A_UNIT = 2e-8
RTOL, ATOL = 1e-12, 1e-14  # as tight as doubles allow


class DenseInputs(ExtinctionInputs):
    @model_validator(mode="after")
    def _is_small(self) -> Self:
        if self._work() > MAX_WORK:
            raise InputError(f"{self.population} is too large for dense matrices; ask `extinction`", "population")
        return self

    def _period(self) -> float:
        """With no season any period serves."""
        return self.season.period if self.season else 1 / self.recovery

    def _work(self) -> float:
        jumps = self.population * (self._r0_range()[1] + 1) * self.recovery * self._period()
        return (self.population**2 + 1000) * (jumps + 100)

    def cost(self) -> float:
        return SECONDS_A_UNIT * self._work()

    def rows(self) -> int:
        return 1


def generator(inputs: DenseInputs) -> Callable[[float], Floats]:
    """t ↦ M(start + t), the matrix of (7), for states 0 … N."""
    n = np.arange(inputs.population + 1.0)
    up, down = inputs.transmission * n * (1 - n / inputs.population), inputs.recovery * n
    births, deaths = np.diag(up[:-1], -1) - np.diag(up), np.diag(down[1:], 1) - np.diag(down)
    season = inputs._varying()
    return lambda t: births * (season(inputs.start + t) if season else 1.0) + deaths


def smooth_spans(inputs: DenseInputs) -> list[tuple[float, float]]:
    """The period after the start, cut at the season's breaks."""
    season = inputs._varying()
    phases = schedule.phases(inputs, season, 1) if season else np.array([0.0, 1.0])
    return list(pairwise((phases * inputs._period()).tolist()))


def integrate(slope: Callable[[float, Floats], Floats], span: tuple[float, float], y: Floats, **options: Any) -> Any:
    """SciPy's solution over one span, for a state of any shape."""
    from scipy.integrate import solve_ivp

    margin = 1e-13 * max(span)  # keeps the ends on this side of a jump
    first, last = min(span) + margin, max(span) - margin
    solution = solve_ivp(
        lambda t, flat: slope(min(max(t, first), last), flat.reshape(y.shape)).ravel(),
        span,
        y.ravel(),
        method="DOP853",
        **{"rtol": RTOL, "atol": ATOL, "t_eval": span[1:], **options},
    )
    if not solution.success:
        raise SolverError(f"DOP853 failed: {solution.message}")
    return solution
