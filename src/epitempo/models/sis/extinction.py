"""The rate and mean time of extinction of a stochastic SIS epidemic."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from epitempo.errors import InputError
from epitempo.models.sis import fade_out, schedule
from epitempo.models.sis.chain import Chain, log_decay_rate_estimate
from epitempo.question import question
from epitempo.result import Floats, Integers, Result

MAX_POPULATION = 1_000_000


class ExtinctionInputs(Chain):
    quasi_stationary: bool = False
    """Whether to add a row for each number infected, with its probability at `start` given long survival."""

    @model_validator(mode="after")
    def _is_within_reach(self) -> Self:
        if self.population > MAX_POPULATION:
            raise InputError(
                f"{self.population:,} is over {MAX_POPULATION:,}; for large populations ask `barrier`", "population"
            )
        return self

    def cost(self) -> float:
        N, season = self.population, self._varying()
        if season is None:
            return 1e-4 + 2e-7 * N
        return 1e-3 + 1e-9 * N * N * self._r0_range()[1] * (self.recovery * season.period + 10)

    def rows(self) -> int:
        return self.population if self.quasi_stationary else 1


@dataclass(frozen=True, kw_only=True)
class Extinction(Result):
    """`error_estimate` bounds the absolute error of `log_decay_rate` and of `log_mean_time`."""

    log_decay_rate: float
    """log(−λ₁): in the long run the chance that the infection persists falls like e^(λ₁t)."""
    log_mean_time: float
    """The log of the mean time from `start` to extinction."""
    fade_out_probability: float
    """The chance that the initial cases die out before an outbreak takes hold, in a large population."""
    log_decay_rate_estimate: float | None
    """The large-N formula for log(−λ₁), which needs constant rates and R0 above 1."""
    infected: Integers | None = None
    """The numbers infected, from 1 to the population; only with `quasi_stationary`."""
    log_probability: Floats | None = None
    """The log of the probability of each at `start`, given that the infection has long persisted."""


@question(ExtinctionInputs)
def extinction(inputs: ExtinctionInputs) -> Extinction:
    """How fast a stochastic SIS epidemic dies out, how long it lasts on average, and its chance of fading out early."""
    from epitempo.models.sis import constant, floquet

    N, a, b, season = inputs.population, inputs.transmission, inputs.recovery, inputs._varying()
    notes = inputs._notes()
    if season is None:
        method, found = "inverse iteration", constant.solve(N, a / b, inputs.initial_infected, inputs.quasi_stationary)
    else:
        pieces, error = schedule.pieces_needed(inputs, season)
        method, found = "master equation", floquet.solve(inputs, season, pieces, inputs.quasi_stationary)
        found = found._replace(error=found.error + error)
    estimate = None
    if season is None and a / b > 1:
        estimate = log_decay_rate_estimate(N, a / b) + math.log(b)
    else:
        notes += ("log_decay_rate_estimate needs constant rates and R0 above 1.",)
    return Extinction(
        log_decay_rate=found.log_decay_rate + math.log(b),
        log_mean_time=found.log_mean_time - math.log(b),
        fade_out_probability=fade_out.probability(inputs),
        log_decay_rate_estimate=estimate,
        infected=np.arange(1, N + 1) if inputs.quasi_stationary else None,
        log_probability=found.log_probability,
        method=method,
        error_estimate=found.error,
        notes=notes,
    )
