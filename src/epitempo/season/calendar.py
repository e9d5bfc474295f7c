"""A school year: full contact in term, and less in the holidays."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from epitempo.errors import InputError
from epitempo.files.dates import YEAR
from epitempo.files.holidays import Range, days_off, described, read_holidays, typed_ranges
from epitempo.files.source import FromFile
from epitempo.inputs import NonNegative, Positive
from epitempo.result import Floats
from epitempo.season.piecewise import Piecewise, step_pieces

Holidays = Annotated[
    tuple[Range, ...], BeforeValidator(typed_ranges, json_schema_input_type=list[list[str] | dict[str, str] | str])
]


class Calendar(FromFile, Piecewise):
    """One level in term and another in the holidays, over a year of 365 days with t = 0 on 1 January."""

    shape: Literal["calendar"] = "calendar"
    period: Positive = float(YEAR)
    """The length of the year, in your unit of time."""
    holidays: Holidays = ()
    """The first and last day of each holiday, as [07-20, 09-01]; a range may run over the new year."""
    level: NonNegative
    """Contact in the holidays, as a multiple of that in term."""
    day_first: bool | None = None
    """Whether 01/02 in the file is in February, if its dates leave that open."""

    def _reader(self) -> tuple[Any, ...]:
        return read_holidays, self.day_first

    @model_validator(mode="after")
    def _has_contact(self) -> Self:
        if not self.holidays:
            raise InputError("missing; give ranges such as [[07-20, 09-01], [12-20, 01-03]], or a file", "holidays")
        if not self.level and all(days_off(self.holidays)):
            raise InputError("0 with holidays all year leaves no contact; raise it, or shorten them", "level")
        return self

    def _pieces(self) -> tuple[Floats, Floats]:
        levels = np.where(days_off(self.holidays), self.level, 1.0)
        starts = np.flatnonzero(np.diff(levels, prepend=-1))
        return step_pieces(starts * self.period / YEAR, levels[starts], self.period)

    def _notes(self) -> tuple[str, ...]:
        share = sum(days_off(self.holidays)) / YEAR
        term = 1 / (1 - share + share * self.level)
        origin = self.origin or f"The calendar has {described(self.holidays)}."
        return (f"{origin} Rescaled to mean 1, contact is {term:.4g} in term and {term * self.level:.4g} on holiday.",)
