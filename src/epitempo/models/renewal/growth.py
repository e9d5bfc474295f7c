"""R0 and the growth rate of i(t) = mean_r0 · season(t) · ∫ interval(x) i(t − x) dx."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import model_validator

from epitempo.distribution import AnyDistribution, Distribution
from epitempo.errors import InputError, SolverError
from epitempo.inputs import Finite, NonNegative
from epitempo.models.renewal import euler_lotka, fraction
from epitempo.models.renewal.estimate import Estimate
from epitempo.models.renewal.interval import centred, chance_of_zero, dies_out, network
from epitempo.question import QuestionInputs, question
from epitempo.result import Result
from epitempo.season import AnySeason, Cosine, Season

CENTRED = "Under a season the table's points are read as centred: each weight spreads half a step either side."


class GrowthInputs(QuestionInputs):
    interval: AnyDistribution
    """The generation interval: the time from one infection to those it causes."""
    mean_r0: NonNegative | None = None
    """R0 at the season's average contact rate. Give this or growth_rate."""
    growth_rate: Finite | None = None
    """An observed exponential growth rate, over whole periods, from which to find R0. Give this or mean_r0."""
    season: AnySeason | None = None
    """The periodic factor on the contact rate; constant if left out."""
    method: Literal["auto", "galerkin", "continued_fraction", "fourier"] = "auto"
    """auto serves every input. The continued fraction (for a cosine) and the Fourier system raise where they fail."""

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if self.mean_r0 is None and self.growth_rate is None:
            raise InputError("missing; give mean_r0, or an observed growth_rate", "mean_r0")
        if self.mean_r0 is not None and self.growth_rate is not None:
            raise InputError(f"{self.growth_rate} is given with mean_r0; give only one of them", "growth_rate")
        interval, season = self._model()
        low, high = interval._support()
        if high == 0:
            raise InputError("it is always 0; give an interval that takes some time", "interval")
        if season and low == high:
            raise InputError(
                f"a fixed interval, {low:g}, under a season makes R0 jump with the least change of period; give it "
                "some spread, as a gamma or uniform shape",
                "interval",
            )
        if season and self.method == "continued_fraction" and not isinstance(season, Cosine):
            raise InputError("continued_fraction needs a cosine season; choose auto or fourier", "method")
        if self.growth_rate is not None:
            self._check_observed(self.growth_rate, interval, season)
        return self

    @staticmethod
    def _check_observed(rate: float, interval: Distribution, season: Season | None) -> None:
        if rate < 0 and rate <= (floor := interval._abscissa()):
            raise InputError(
                f"{rate} is a faster decline than the interval's tail allows, whatever R0; give a rate "
                f"{f'above {floor:.6g}' if floor else 'of at least 0'}, or an interval with a thinner tail",
                "growth_rate",
            )
        if season and dies_out(interval, season):
            raise InputError(
                f"no R0 gives {rate}, since every chain of infection ends in the season's dry spell; give the season "
                "some transmission there, or a longer interval",
                "growth_rate",
            )

    def _model(self) -> tuple[Distribution, Season | None]:
        """The interval as it is read, and the season if it varies."""
        if self.season is None or self.season._is_constant():
            return self.interval, None
        return centred(self.interval), self.season

    def cost(self) -> float:
        interval, season = self._model()
        if season is None:
            return 1e-4
        if self.method == "fourier":
            return 0.2
        if isinstance(season, Cosine) and self.method != "galerkin" and fraction.may_serve(interval, season):
            return 1e-3
        return 0.02 + 2e-4 * season.period / interval._moments()[0] + 2e-3 * len(season._breaks())


@dataclass(frozen=True, kw_only=True)
class Growth(Result):
    """`error_estimate` is the larger relative error of `r0` and `growth_rate`; a rate below one over the mean interval
    is measured against that.
    """

    r0: float
    """The basic reproduction number under the season: the epidemic grows just when it exceeds 1."""
    mean_r0: float
    """R0 at the season's average contact rate."""
    growth_rate: float | None
    """The exponential rate of growth over whole periods; negative for a decline."""
    doubling_time: float | None
    """log 2 over the growth rate, if the epidemic grows."""
    r0_second_order: float
    """R0 to second order in the season's amplitude."""
    growth_rate_second_order: float | None
    """The growth rate to second order in the season's amplitude."""


@question(GrowthInputs)
def growth(inputs: GrowthInputs) -> Growth:
    """R0 and the growth rate for a generation interval under a season, from either the mean R0 or an observed rate."""
    interval, season = inputs._model()
    notes = [*interval._notes(), *(inputs.season._notes() if inputs.season else ())]
    if interval is not inputs.interval:
        notes.append(CENTRED)
    solver = _Solver(interval, season, inputs.method)
    mean_r0, rate, error = inputs.mean_r0 or 0.0, inputs.growth_rate, 0.0
    if rate is not None:
        log, error = solver.log_factor(rate, euler_lotka.log_laplace(interval, rate)[0])
        if not abs(log) < 660:
            raise SolverError(f"the R0 that gives a growth rate of {rate:g} is beyond floating-point numbers")
        mean_r0 = math.exp(-log)

    mean_rate = None
    if not _why_no_rate(interval, mean_r0):
        mean_rate = rate if rate is not None and not season else None
        if mean_rate is None:
            mean_rate, mean_error = euler_lotka.growth_rate(interval, mean_r0)
            error = error if season else mean_error
    r0_near, rate_near = (mean_r0, mean_rate)
    if season:
        r0_near, rate_near = euler_lotka.second_order(interval, season, mean_r0, mean_rate)

    if season and dies_out(interval, season):
        r0 = 0.0
        notes.append("Every chain of infection ends in the season's dry spell, so R0 is 0 and there is no growth rate.")
    else:
        log, log_error = solver.log_factor(0.0, 0.0) if mean_r0 else (0.0, 0.0)
        r0, error = mean_r0 * math.exp(log), error + log_error
        if rate is None and (reason := _why_no_rate(interval, r0)):
            notes.append(reason)
        elif rate is None and season:
            rate, rate_error = solver.growth_rate(mean_r0, r0, mean_rate)
            error = max(error, rate_error)
        elif rate is None:
            rate = mean_rate
    if rate is not None and rate <= 0:
        notes.append("The epidemic does not grow, so there is no doubling time.")
    if rate is not None and rate_near is None:
        notes.append("There is no growth rate without the season, so none to second order either.")
    return Growth(
        r0=r0,
        mean_r0=mean_r0,
        growth_rate=rate,
        doubling_time=math.log(2) / rate if rate is not None and rate > 0 else None,
        r0_second_order=r0_near,
        growth_rate_second_order=rate_near,
        method=" and ".join(solver.used) or ("exact" if season else "euler_lotka"),
        error_estimate=error,
        notes=tuple(notes),
    )


def _why_no_rate(interval: Distribution, r0: float) -> str:
    if r0 == 0:
        return "With no transmission there is no growth rate."
    if r0 < 1 and interval._abscissa() == 0:
        return "With a heavy-tailed interval and R0 below 1 the decline is slower than any exponential rate."
    if r0 * chance_of_zero(interval) >= 1:
        return "The weight on day 0 sustains the epidemic alone, so it grows faster than any exponential rate."
    return ""


class _Solver:
    """Chooses the method for each quantity, and remembers which it used."""

    def __init__(self, interval: Distribution, season: Season | None, method: str) -> None:
        self.interval, self.season, self.method = interval, season, method
        self.used: dict[str, None] = {}
        self.quick = method == "continued_fraction" or (
            method == "auto" and isinstance(season, Cosine) and fraction.may_serve(interval, season)
        )

    def log_factor(self, rate: float, guess: float) -> Estimate:
        """The log of the spectral radius at `rate`, for a mean R0 of 1. `guess` is its value without the season."""
        if self.season is None or not math.isfinite(guess):
            return Estimate(guess, euler_lotka.ROUNDING * (1 + abs(guess)) if rate else 0.0)
        if self.quick and isinstance(self.season, Cosine):
            with self._trying():
                return self._by("continued_fraction", fraction.log_factor(self.interval, self.season, rate, guess))
        if self.method == "fourier":
            from epitempo.models.renewal import fourier

            return self._by("fourier", fourier.log_factor(self.interval, self.season, rate))
        from epitempo.models.renewal import galerkin

        return self._by("galerkin", galerkin.log_r0(network(self.interval, self.season, 1.0), rate, guess))

    def growth_rate(self, mean_r0: float, r0: float, mean_rate: float | None) -> Estimate:
        assert self.season is not None
        floor = self.interval._abscissa()
        guess = (
            (mean_rate or 0.0) * math.log(r0) / math.log(mean_r0)
            if mean_r0 > 1.1
            else math.log(r0) / self.interval._moments()[0]
        )
        guess = max(guess, floor / 2)
        if self.quick and isinstance(self.season, Cosine):
            with self._trying():
                return self._by("continued_fraction", fraction.growth_rate(self.interval, self.season, mean_r0, guess))
        if self.method == "fourier":
            from epitempo.models.renewal import fourier

            return self._by("fourier", fourier.growth_rate(self.interval, self.season, mean_r0, guess))
        from epitempo.models.renewal import galerkin

        return self._by("galerkin", galerkin.growth_rate(network(self.interval, self.season, mean_r0), guess, floor))

    def _trying(self) -> suppress:
        return suppress(SolverError) if self.method == "auto" else suppress()

    def _by(self, method: str, found: Estimate) -> Estimate:
        self.used[method] = None
        return Estimate(float(found.value), float(found.error))
