"""Distributions whose Laplace transform has a closed form."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitempo.distribution.base import Distribution
from epitempo.errors import InputError
from epitempo.inputs import NonNegative, Positive
from epitempo.result import Complexes


class Fixed(Distribution):
    """Always `shift`: what a bare number stands for."""

    def _bare_laplace(self, s: Complexes) -> Complexes:
        return np.ones_like(s)

    def _bare_moments(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _bare_support(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _abscissa(self) -> float:
        return -np.inf


class Exponential(Distribution):
    """A stage left at a constant rate."""

    shape: Literal["exponential"] = "exponential"
    mean: Positive
    """The mean, before any shift."""

    def _bare_laplace(self, s: Complexes) -> Complexes:
        return 1 / (1 + s * self.mean)

    def _bare_moments(self) -> tuple[float, float]:
        return self.mean, self.mean**2

    def _abscissa(self) -> float:
        return -1 / self.mean


class ByMoments(Distribution):
    mean: Positive
    """The mean, before any shift."""
    sd: Positive
    """The standard deviation."""

    def _bare_moments(self) -> tuple[float, float]:
        return self.mean, self.sd**2


def log1p(z: Complexes) -> Complexes:
    """log(1 + z). NumPy's complex log1p forms 1 + z first, and so loses a small z."""
    near = np.abs(z) < 0.5
    x, y = np.where(near, z.real, 0), np.where(near, z.imag, 0)
    return np.where(near, np.log1p(x * (2 + x) + y * y) / 2 + 1j * np.arctan2(y, 1 + x), np.log(1 + z))


class Gamma(ByMoments):
    """A gamma distribution, by its mean and standard deviation."""

    shape: Literal["gamma"] = "gamma"

    def _bare_laplace(self, s: Complexes) -> Complexes:
        return np.exp(-((self.mean / self.sd) ** 2) * log1p(-s / self._abscissa()))

    def _abscissa(self) -> float:
        return -self.mean / self.sd**2


def unit_uniform_laplace(z: Complexes) -> Complexes:
    """(1 − e^(−z))/z."""
    safe = np.where(z == 0, 1, z)
    return np.where(z == 0, 1, -np.expm1(-safe) / safe)


class Uniform(Distribution):
    """Equally likely anywhere from `low` to `high`."""

    shape: Literal["uniform"] = "uniform"
    low: NonNegative
    """The shortest time."""
    high: Positive
    """The longest time."""

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.high <= self.low:
            raise InputError(f"{self.high} must exceed low, {self.low}; for a fixed time give a bare number", "high")
        return self

    def _bare_laplace(self, s: Complexes) -> Complexes:
        return np.exp(-s * self.low) * unit_uniform_laplace(s * (self.high - self.low))

    def _bare_moments(self) -> tuple[float, float]:
        return (self.low + self.high) / 2, (self.high - self.low) ** 2 / 12

    def _bare_support(self) -> tuple[float, float]:
        return self.low, self.high

    def _abscissa(self) -> float:
        return -np.inf
