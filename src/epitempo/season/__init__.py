"""Seasons: periodic factors on a rate."""

from typing import Annotated

from pydantic import BeforeValidator

from epitempo.inputs import Inputs, by_shape
from epitempo.season.base import Season
from epitempo.season.calendar import Calendar
from epitempo.season.piecewise import Smooth, Steps
from epitempo.season.trigonometric import Cosine, Fourier

__all__ = ["SHAPES", "AnySeason", "Calendar", "Cosine", "Fourier", "Season", "Smooth", "Steps"]

SHAPES: dict[str, type[Season]] = {
    "cosine": Cosine,
    "fourier": Fourier,
    "steps": Steps,
    "smooth": Smooth,
    "calendar": Calendar,
}


def _season(value: object) -> Inputs:
    return value if isinstance(value, Season) else by_shape(SHAPES, value)


AnySeason = Annotated[Season, BeforeValidator(_season)]
