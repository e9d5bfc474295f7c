"""Which column says when: the days of an interval, or the steps of a season."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple

from epitempo.files.dates import folded

# What R, pandas and spreadsheets call a column that only counts rows.
COUNTER = re.compile(
    r"|X|X\.\d|\.\.\.\d|#|(?i:unnamed: ?\d+|__index_level_\d__|index|level_0|id|row(_?names?|id)?|no\.|nr\.?)"
)

# A column is known by its contents. These names only break ties, and make a flawed column an error.
DAYS = "day days jour jours tag tage dia dias giorno giorni dag dagen 日 日数 d j"
MONTHS = "month months mois monat mes mese maand 月"
STEPS = "week weeks biweek fortnight semaine woche kw semana settimana 週 quarter hour hours"
TIMES = "time t lag delay start starts temps zeit tiempo tempo doy date datum fecha"

ROUNDED = 0.02  # of a step: thirds of a day come rounded
FINEST = 100  # steps to the unit; numbers on a finer grid are no times

EVEN, SHUFFLED, GAPPED, SCATTERED, REPEATED = range(5)  # how well numbers serve as labels, from the best


class Spacing(NamedTuple):
    step: float
    """The longest step of a grid that holds every label."""
    places: list[int]
    """Each label's place on that grid, from 0."""

    @property
    def rank(self) -> int:
        rising = all(a < b for a, b in pairwise(self.places))
        if max(self.places) + 1 == len(self.places):
            return EVEN if rising else SHUFFLED
        return GAPPED if rising else SCATTERED


def is_named(name: str | None, *vocabularies: str) -> bool:
    """Whether a name is, or opens with, one of the words: "Day", "days since onset", "time (d)"."""
    words = re.findall(r"[^\W\d_]+", folded(name or ""))
    return bool(words) and words[0] in " ".join(vocabularies).split() and (len(words[0]) > 1 or len(words) == 1)


def is_time(name: str | None) -> bool:
    return is_named(name, DAYS, MONTHS, STEPS, TIMES)


def spacing(values: Sequence[float]) -> Spacing | None:
    """The grid on which the values lie, if they lie on one."""
    low = min(values)
    ordered = sorted(set(values))
    if len(ordered) == 1:
        return Spacing(1.0, [0] * len(values))
    step = (ordered[-1] - low) / (len(ordered) - 1)
    if all(abs(value - low - place * step) <= ROUNDED * min(step, 1) for place, value in enumerate(ordered)):
        return Spacing(step, [round((value - low) / step) for value in values])
    exact = [Fraction(f"{value - low:.10g}") for value in values]
    denominator = lcm(*(value.denominator for value in exact))
    if denominator > FINEST:
        return None
    unit = Fraction(gcd(*(int(value * denominator) for value in exact)), denominator)
    return Spacing(float(unit), [int(value / unit) for value in exact])
