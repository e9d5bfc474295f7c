"""A number with its error, and the errors that are promised."""

from collections.abc import Iterable
from typing import NamedTuple

from epitempo.season import Season

SMOOTH, STEPS = 1e-8, 1e-6


class Estimate(NamedTuple):
    """log R0 with its error, or a growth rate r with its error relative to max(|r|, 1/generation time)."""

    value: float
    error: float


def tolerance(seasons: Iterable[Season]) -> float:
    return STEPS if any(map(_jumps, seasons)) else SMOOTH


def _jumps(season: Season) -> bool:
    return len(season._breaks()) > 0 and not season._packed().cubics[:, 1:].any()
