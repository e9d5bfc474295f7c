"""The lognormal and Weibull distributions, whose Laplace transforms are found by quadrature."""

import math
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitempo.distribution.parametric import ByMoments
from epitempo.errors import InputError
from epitempo.result import Complexes

SPREADS = (1e-4, 100.0)  # the range of sd/mean over which the quadrature is tested


class Skewed(ByMoments):
    @model_validator(mode="after")
    def _has_a_tested_spread(self) -> Self:
        low, high = SPREADS
        if not low <= self.sd / self.mean <= high:
            raise InputError(f"{self.sd} is refused; keep it from {low:g} to {high:g} times the mean", "sd")
        return self


def _transform(normal: bool, beta: float, z: Complexes) -> Complexes:
    from epitempo.distribution.contour import transform

    return transform(normal, beta, np.array(z, complex).ravel()).reshape(np.shape(z))


class Lognormal(Skewed):
    """A lognormal distribution, by its own mean and standard deviation (not those of its logarithm)."""

    shape: Literal["lognormal"] = "lognormal"

    def _parameters(self) -> tuple[float, float]:
        """The median, and the standard deviation of the logarithm."""
        square = (self.sd / self.mean) ** 2
        return self.mean / math.sqrt(1 + square), math.sqrt(math.log1p(square))

    def _bare_laplace(self, s: Complexes) -> Complexes:
        median, sigma = self._parameters()
        return _transform(True, sigma, s * median)

    def _abscissa(self) -> float:
        return 0.0


class Weibull(Skewed):
    """A Weibull distribution, by its mean and standard deviation. Its tail is heavy when sd exceeds the mean."""

    shape: Literal["weibull"] = "weibull"

    def _parameters(self) -> tuple[float, float]:
        """The scale, and one over the shape."""
        beta = _inverse_shape(self.sd / self.mean)
        return self.mean / math.gamma(1 + beta), beta

    def _bare_laplace(self, s: Complexes) -> Complexes:
        scale, beta = self._parameters()
        return 1 / (1 + s * scale) if beta == 1 else _transform(False, beta, s * scale)

    def _abscissa(self) -> float:
        beta = self._parameters()[1]
        return -np.inf if beta < 1 else -1 / self.mean if beta == 1 else 0.0


@lru_cache(maxsize=256)
def _inverse_shape(spread: float) -> float:
    """The β at which Γ(1 + 2β)/Γ(1 + β)² = 1 + spread²."""
    from scipy.optimize import brentq
    from scipy.special import zeta

    def log_ratio(beta: float) -> float:
        if beta > 0.1:
            return math.lgamma(1 + 2 * beta) - 2 * math.lgamma(1 + beta)
        n = np.arange(2, 26)  # the series of log Γ(1 + x), whose linear terms would cancel
        return float(np.sum(zeta(n) * (2.0**n - 2) * (-beta) ** n / n))

    if spread == 1:
        return 1.0
    return brentq(lambda beta: log_ratio(beta) - math.log1p(spread**2), 0, 10, xtol=1e-300, rtol=1e-15)
