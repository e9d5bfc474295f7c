"""Simulated extinction times of a stochastic SIS epidemic."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from epitempo.errors import InputError
from epitempo.inputs import Count, Positive, Whole
from epitempo.models.sis.chain import Chain, log_decay_rate_estimate
from epitempo.models.sis.extinction import ExtinctionInputs, extinction
from epitempo.question import question
from epitempo.result import Booleans, Floats, Result

MAX_RUNS = 10_000_000  # a row each
MAX_POPULATION = 10**15  # counts stay exact in doubles
MAX_EVENTS = 2e10  # expected in one call; some minutes
OVERRUN = 10  # a simulation that takes this many times the limit is stopped
SECONDS_AN_EVENT = 2e-8
QUICK = 0.2  # seconds that one solve may take when it only serves to foresee the work
FIRST_TRIAL = 64  # the population at which that begins


class ExtinctionTimesInputs(Chain):
    population: Annotated[Count, Field(le=MAX_POPULATION)]
    """The number of people, N."""
    runs: Annotated[Count, Field(le=MAX_RUNS)]
    """How many epidemics to simulate."""
    seed: Whole
    """The seed of the random numbers. A run's result depends on the seed and on the run's place alone."""
    until: Positive | None = None
    """How long after `start` to follow each run; to extinction if omitted."""

    @model_validator(mode="after")
    def _can_end(self) -> Self:
        # The season's lowest rate, held all year, can only hasten extinction.
        lowest = self._r0_range()[0]
        self._refuse_if_endless(self._log_events(lowest, self._rough_log_time(lowest)))
        return self

    def cost(self) -> float:
        r0 = self._r0()
        guess = (self._r0_range()[0] + r0) / 2  # a season's barrier lies between those of its lowest and mean rates
        log_events = min(self._log_events(r0, self._rough_log_time(guess)), math.log(MAX_EVENTS))
        return 1e-3 + SECONDS_AN_EVENT * math.exp(log_events)

    def rows(self) -> int:
        return self.runs

    def _rough_log_time(self, r0: float) -> float:
        """The log of the mean time at a constant R0, in infectious periods, to within a small factor."""
        N = self.population
        descent = math.log(1 + math.log1p(self.initial_infected) / max(1 - r0, N**-0.5, 1 / self.initial_infected))
        if r0 < 1 + N**-0.5:
            return descent
        return math.log(self.initial_infected if r0 < 1 + 1 / self.initial_infected else r0 / (r0 - 1)) - (
            log_decay_rate_estimate(N, r0) + math.log(r0 / (r0 - 1))
        )

    def _log_events(self, r0: float, log_time: float) -> float:
        """The log of the events proposed in all runs, if each follows the logistic curve for its mean time."""
        N, n, r = self.population, self.initial_infected, r0 - 1
        if self.until is not None:
            log_time = min(log_time, math.log(self.until) + math.log(self.recovery))
        if log_time > 100:
            return math.log(self.runs * N) + log_time
        time = math.exp(log_time)
        log_growth = max(r * time, 0) + math.log(-math.expm1(-abs(r) * time) / abs(r)) if r * time else log_time
        crowding = max(r0, 1 / N) / N
        log_cases = math.log(np.logaddexp(0, math.log(crowding * n) + log_growth) / crowding)
        waste = self._r0_range()[1] / max(self._r0(), 1)  # proposed infections for each recovery
        return math.log(self.runs * (1 + waste)) + log_cases

    def _refuse_if_endless(self, log_events: float) -> None:
        if log_events > math.log(MAX_EVENTS):
            key, value = ("until", self.until) if self.until else ("population", self.population)
            raise InputError(
                f"with {value:,}, {self.runs:,} runs would take 10^{log_events / math.log(10):.0f} events or more, and "
                f"the limit is {MAX_EVENTS:.0e}; ask `extinction` for the mean time, or give "
                f"{'a shorter' if self.until else 'a time limit in'} `until` or fewer `runs`",
                key,
            )


@dataclass(frozen=True, kw_only=True)
class ExtinctionTimes(Result):
    """The simulation is exact. `error_estimate` is the standard error of the mean of `time`."""

    time: Floats
    """Each run's time from `start` to extinction, or `until` if it is censored."""
    censored: Booleans
    """Whether the infection was still there at `until`."""
    events: int
    """The infections and recoveries in all runs together."""


@question(ExtinctionTimesInputs)
def extinction_times(inputs: ExtinctionTimesInputs) -> ExtinctionTimes:
    """Simulate a stochastic SIS epidemic, run after run, until it dies out."""
    from epitempo.models.sis import thinning

    _foresee_work(inputs)
    until = inputs.until or math.inf
    time, censored, events = thinning.simulate(inputs, inputs.runs, inputs.seed, until, OVERRUN * MAX_EVENTS)
    # One run shows no spread, but extinction times spread about as widely as their mean.
    spread = time.std(ddof=1) if inputs.runs > 1 else time[0]
    return ExtinctionTimes(
        time=time,
        censored=censored,
        events=events,
        method="thinning",
        error_estimate=float(spread / math.sqrt(inputs.runs)),
        notes=inputs._notes(),
    )


def _foresee_work(inputs: ExtinctionTimesInputs) -> None:
    """Refuse what the season's lowest rate left in doubt. A smaller population dies out sooner, and is quick to solve."""
    r0, size = inputs._r0(), FIRST_TRIAL
    if inputs._varying() is None or inputs._log_events(r0, inputs._rough_log_time(r0)) < math.log(MAX_EVENTS):
        return
    while size < 2 * inputs.population:
        N = min(size, inputs.population)
        shared = {name: getattr(inputs, name) for name in Chain.model_fields}
        trial = ExtinctionInputs.model_construct(
            **shared | {"population": N, "initial_infected": min(inputs.initial_infected, N)}
        )
        if size > FIRST_TRIAL and trial.cost() > QUICK:
            return
        log_time = extinction.solve(trial).log_mean_time + math.log(inputs.recovery)
        inputs._refuse_if_endless(inputs._log_events(r0, log_time))
        size *= 2
