"""The periodic solution S*(t, x) of the Hamilton–Jacobi equation, by Godunov's scheme."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epitempo.models.sis.barrier import PAPERS_SPACE_STEP, barrier
from epitempo.papers.bacaer2015.seasonal import SeasonalInputs
from epitempo.question import question
from epitempo.result import Floats, Result

QUARTERS = 4


class PotentialInputs(SeasonalInputs):
    method: Literal["godunov"] = "godunov"
    """Only Godunov's scheme gives the whole of S."""

    def rows(self) -> int:
        return round((QUARTERS + 1) / (self.space_step or PAPERS_SPACE_STEP))


@dataclass(frozen=True, kw_only=True)
class Potential(Result):
    """`error_estimate` is the relative error of the barrier that this S gives."""

    time: Floats
    """The start of each quarter of the period, and its end."""
    infected: Floats
    """x, from the first grid point above 0; S is 0 at x = 0."""
    action: Floats
    """S*(t, x)."""


@question(PotentialInputs)
def potential(inputs: PotentialInputs) -> Potential:
    """S* through one period."""
    from epitempo.models.sis.action import godunov

    a, b, season = inputs.transmission, inputs.recovery, inputs.season
    found = godunov.solve(a, b, season, inputs.space_step or PAPERS_SPACE_STEP, inputs.time_step, QUARTERS)
    return Potential(
        time=np.repeat(np.linspace(0, season.period, QUARTERS + 1), len(found.x)),
        infected=np.tile(found.x, QUARTERS + 1),
        action=found.profiles.ravel(),
        method="godunov",
        error_estimate=abs(found.barrier / barrier(transmission=a, recovery=b, season=season).barrier - 1),
    )
