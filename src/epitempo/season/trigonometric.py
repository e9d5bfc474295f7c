"""Seasons that are finite sums of cosines and sines."""

import math
from abc import abstractmethod
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from epitempo.errors import InputError
from epitempo.inputs import Finite, Numbers
from epitempo.result import Complexes, Floats
from epitempo.season.base import Packed, Season

MAX_HARMONICS = 200  # the extremes come from a polynomial of twice this degree
ROUNDING = 1e-12  # a sum that touches 0 may dip this far below it


class Trigonometric(Season):
    @abstractmethod
    def _coefficients(self) -> tuple[Floats, Floats]:
        """The factors of cos(nωt) and of sin(nωt), from n = 1, as arrays of one length."""

    def _angles(self, time: ArrayLike, count: int) -> Floats:
        phase = np.mod(np.asarray(time, float), self.period) * (2 * np.pi / self.period)
        return np.multiply.outer(phase, np.arange(1, count + 1))

    def _sum(self, time: ArrayLike) -> Floats:
        cos, sin = self._coefficients()
        angles = self._angles(time, len(cos))
        return 1 + np.cos(angles) @ cos + np.sin(angles) @ sin

    def __call__(self, time: ArrayLike) -> Floats:
        return np.maximum(self._sum(time), 0.0)

    def _integral(self, time: ArrayLike) -> Floats:
        cos, sin = self._coefficients()
        angles = self._angles(time, len(cos))
        speeds = np.arange(1, len(cos) + 1) * (2 * np.pi / self.period)
        return np.asarray(time, float) + np.sin(angles) @ (cos / speeds) + (1 - np.cos(angles)) @ (sin / speeds)

    def _harmonics(self, count: int) -> Complexes:
        cos, sin = self._coefficients()
        harmonics = np.zeros(count + 1, complex)
        harmonics[0] = 1
        harmonics[1 : len(cos) + 1] = (cos - 1j * sin)[:count] / 2
        return harmonics

    def _packed(self) -> Packed:
        return Packed(np.array([0.0, self.period]), np.array([[1.0, 0.0, 0.0, 0.0]]), *self._coefficients())


class Cosine(Trigonometric):
    """1 + amplitude · cos(2π(t − peak)/period)."""

    shape: Literal["cosine"] = "cosine"
    amplitude: Finite
    """The swing about the mean, at most 1."""
    peak: Finite = 0.0
    """The time of the highest rate."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        if abs(self.amplitude) > 1:
            raise InputError(f"{self.amplitude} would make the rate negative; keep it within 1", "amplitude")
        return self

    def _coefficients(self) -> tuple[Floats, Floats]:
        angle = 2 * math.pi * (self.peak % self.period) / self.period
        return np.array([self.amplitude * math.cos(angle)]), np.array([self.amplitude * math.sin(angle)])

    def _extremes(self) -> tuple[float, float]:
        return 1 - abs(self.amplitude), 1 + abs(self.amplitude)


class Fourier(Trigonometric):
    """1 + Σₙ cos[n − 1] · cos(2πnt/period) + sin[n − 1] · sin(2πnt/period)."""

    shape: Literal["fourier"] = "fourier"
    cos: Numbers = ()
    """The factors of the cosines, from the first harmonic on."""
    sin: Numbers = ()
    """The factors of the sines, from the first harmonic on."""

    @model_validator(mode="after")
    def _never_negative(self) -> Self:
        key = "cos" if len(self.cos) >= len(self.sin) else "sin"
        if max(len(self.cos), len(self.sin)) > MAX_HARMONICS:
            raise InputError(f"more than {MAX_HARMONICS} harmonics; use the shape smooth or steps", key)
        if sum(map(abs, self.cos + self.sin)) > 1 and (low := self._turning_values().min()) < -ROUNDING:
            raise InputError(f"the season falls to {low:.3g}, and a rate cannot be negative; shrink cos and sin", key)
        return self

    def _coefficients(self) -> tuple[Floats, Floats]:
        cos, sin = np.zeros((2, max(len(self.cos), len(self.sin), 1)))
        cos[: len(self.cos)], sin[: len(self.sin)] = self.cos, self.sin
        return cos, sin

    def _turning_values(self) -> Floats:
        # The derivative is a polynomial in z = e^(iωt), so its roots hold every turning point.
        count = len(self._coefficients()[0])
        slopes = 1j * np.arange(count + 1) * self._harmonics(count)
        slopes[np.abs(slopes) < 1e-16 * np.abs(slopes).max()] = 0
        roots = np.roots(np.concatenate([slopes[::-1], slopes[1:].conj()]))
        return self._sum(np.append(np.angle(roots), 0) * self.period / (2 * np.pi))

    def _extremes(self) -> tuple[float, float]:
        values = self._turning_values()
        return max(float(values.min()), 0.0), float(values.max())
