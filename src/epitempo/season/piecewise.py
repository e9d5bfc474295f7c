"""Seasons given by a table of values: steps, or a smooth curve through them."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from epitempo.errors import InputError
from epitempo.files.season import read_season, rescaling
from epitempo.files.source import MAX_VALUES, FromColumn
from epitempo.inputs import Weights
from epitempo.result import Complexes, Floats
from epitempo.season.base import Packed, Season

POWERS = np.arange(4)


class Piecewise(Season):
    """A cubic on each piece of the period."""

    @abstractmethod
    def _pieces(self) -> tuple[Floats, Floats]:
        """Edges from 0 to the period and a row of four coefficients a piece, at any scale. Each piece is monotone."""

    @cached_property
    def _scaled(self) -> Packed:
        edges, cubics = self._pieces()
        cubics = cubics / cubics[:, 0].max()
        if cubics[:, 1:].any() or cubics[:, 0].min() < 1:  # a constant stays exactly 1
            cubics = cubics * (self.period / _areas(cubics, np.diff(edges)).sum())
        return Packed(edges, np.ascontiguousarray(cubics), np.empty(0), np.empty(0))

    def _packed(self) -> Packed:
        return self._scaled

    def __eq__(self, other: object) -> bool:  # the cached arrays take no part
        return type(other) is type(self) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def _locate(self, time: ArrayLike) -> tuple[Floats, np.ndarray, Floats]:
        edges = self._scaled.edges
        cycles, phase = np.divmod(np.asarray(time, float), self.period)
        piece = np.minimum(np.searchsorted(edges, phase, side="right") - 1, len(edges) - 2)
        return cycles, piece, phase - edges[piece]

    def __call__(self, time: ArrayLike) -> Floats:
        _, piece, offset = self._locate(time)
        c = self._scaled.cubics[piece]
        return np.maximum(c[..., 0] + offset * (c[..., 1] + offset * (c[..., 2] + offset * c[..., 3])), 0.0)

    def _integral(self, time: ArrayLike) -> Floats:
        edges, cubics, *_ = self._scaled
        cycles, piece, offset = self._locate(time)
        before = np.concatenate([[0.0], np.cumsum(_areas(cubics, np.diff(edges)))])
        return cycles * self.period + before[piece] + _areas(cubics[piece], offset)

    def _harmonics(self, count: int) -> Complexes:
        edges, cubics, *_ = self._scaled
        widths = np.diff(edges)
        speeds = np.arange(count + 1) * (2 * np.pi / self.period)
        harmonics = np.zeros(count + 1, complex)
        for edge, width, cubic in zip(edges, widths, cubics, strict=False):
            moments = _moments(speeds * width)
            harmonics += np.exp(-1j * speeds * edge) * ((cubic * width ** (POWERS + 1)) @ moments)
        harmonics /= self.period
        return harmonics

    def _extremes(self) -> tuple[float, float]:
        at_edges = self._scaled.cubics[:, 0]
        return float(at_edges.min()), float(at_edges.max())

    def _breaks(self) -> Floats:
        edges, cubics, *_ = self._scaled
        flat = ~cubics[:, 1:].any(axis=1)
        unbroken = flat & np.roll(flat, 1) & (cubics[:, 0] == np.roll(cubics[:, 0], 1))
        return edges[:-1][~unbroken]


def _areas(cubics: Floats, widths: Floats) -> Floats:
    return (cubics * np.asarray(widths)[..., None] ** (POWERS + 1) / (POWERS + 1)).sum(axis=-1)


def _moments(angles: Floats) -> Complexes:
    """∫₀¹ uᵏ e^(−i·angle·u) du for k = 0 … 3: by parts, or by its series where that would cancel."""
    z = -1j * angles
    small = np.abs(angles) < 1
    safe = np.where(small, 1, z)
    moments = np.empty((4, len(angles)), complex)
    moments[0] = (np.exp(safe) - 1) / safe
    for k in POWERS[1:]:
        moments[k] = (np.exp(safe) - k * moments[k - 1]) / safe
    orders = np.arange(20)
    terms = z[small] ** orders[:, None] / np.cumprod(np.maximum(orders, 1))[:, None]
    moments[:, small] = 1 / (POWERS[:, None] + orders + 1) @ terms
    return moments


class Tabulated(FromColumn, Piecewise):
    values: Weights = ()
    """The level of each step, at any scale."""
    starts: Weights | None = None
    """When each step starts, rising and below the period; without it the steps are equal and start at 0."""

    def _reader(self) -> tuple[Any, ...]:
        return read_season, self.period, self.starts

    @model_validator(mode="after")
    def _is_a_season(self) -> Self:
        if not 0 < len(self.values) <= MAX_VALUES:
            raise InputError(f"{len(self.values)} values; give from 1 to {MAX_VALUES:,}, or a file", "values")
        if not any(self.values):
            raise InputError("all are 0, so they cannot be rescaled to mean 1; give one above 0", "values")
        if self.starts is not None:
            if len(self.starts) != len(self.values):
                raise InputError(f"{len(self.starts)} starts for {len(self.values)} values; give one each", "starts")
            if (np.diff([*self.starts, self.period]) <= 0).any():
                raise InputError(f"{list(self.starts)} must rise and stay below the period, {self.period}", "starts")
        return self

    def _starts(self) -> Floats:
        count = len(self.values)
        return np.arange(count) * self.period / count if self.starts is None else np.array(self.starts)

    def _notes(self) -> tuple[str, ...]:
        return (self.origin,) if self.origin else rescaling(self.values, self.starts, self.period)


def step_pieces(starts: Floats, levels: Floats, period: float) -> tuple[Floats, Floats]:
    """Steps as pieces. The last step runs on round the end of the period to the first start."""
    if starts[0] > 0:
        starts, levels = np.append(0.0, starts), np.append(levels[-1], levels)
    return np.append(starts, period), np.outer(levels, [1.0, 0.0, 0.0, 0.0])


class Steps(Tabulated):
    """A level for each step of the period."""

    shape: Literal["steps"] = "steps"

    def _pieces(self) -> tuple[Floats, Floats]:
        return step_pieces(self._starts(), np.array(self.values), self.period)


class Smooth(Tabulated):
    """A periodic curve through each step's level at the step's middle, which never overshoots the levels."""

    shape: Literal["smooth"] = "smooth"

    def _pieces(self) -> tuple[Floats, Floats]:
        # Monotone cubic interpolation: Fritsch and Butland (1984), SIAM J. Sci. Stat. Comput. 5, 300–304.
        from scipy.interpolate import PchipInterpolator

        starts = self._starts()
        middles = (starts + np.append(starts[1:], starts[0] + self.period)) / 2
        cycles = np.arange(-3, 3)  # enough either side that the curve's ends play no part
        knots = np.add.outer(cycles * self.period, middles).ravel()
        curve = PchipInterpolator(knots, np.tile(np.array(self.values) / max(self.values), len(cycles)))
        margin = 1e-12 * self.period
        lefts = np.append(0.0, knots[(knots > margin) & (knots < self.period - margin)])
        lefts[0] = min(knots[np.abs(knots) <= margin], default=0.0)
        cubics = np.column_stack([curve(lefts, k) / factorial for k, factorial in enumerate([1, 1, 2, 6])])
        return np.concatenate([[0.0], lefts[1:], [self.period]]), cubics
