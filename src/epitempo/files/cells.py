"""What kind of thing a cell holds."""

import re
from datetime import date, datetime, time
from enum import Enum
from functools import lru_cache

from epitempo.files import dates, numbers

LONGEST = 1_000  # characters kept of a cell; only a remark is longer

_INVISIBLE = str.maketrans({"\ufeff": None, "\u200b": None, "\u200e": None, "\u200f": None, "\x1a": None, "\xa0": " "})
_NUMBERED = re.compile(r"([^\W\d_]{0,12})[\s._]?([-+]?\d{1,6})\s?([^\W\d_]{0,12})")


class Kind(Enum):
    EMPTY = "empty"
    TEXT = "text"
    NUMBER = "number"
    NUMBERED = "numbered"  # such as Day 3
    CALENDAR = "calendar"  # a month, a weekday or a date


def tidied(text: str) -> str:
    """A cell without outer spaces and invisible characters."""
    text = text[:LONGEST]
    return (text if text.isascii() and "\x1a" not in text else text.translate(_INVISIBLE)).strip()


def written(value: object) -> str:
    """A typed cell of a workbook or a Parquet file, as the text that would stand for it in a CSV."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)


def numbered(text: str) -> tuple[str, int] | None:
    """The word and the number of a label such as Day 3, W07 or 4月."""
    match = _NUMBERED.fullmatch(text)
    if match is None or not (match[1] or match[3]):
        return None
    return dates.folded(match[1] or match[3]), int(match[2])


@lru_cache(maxsize=1 << 16)
def kind(text: str) -> Kind:
    if not text:
        return Kind.EMPTY
    if numbers.is_number(text):
        return Kind.NUMBER
    if dates.month(text) or dates.weekday(text) or dates.is_date(text):
        return Kind.CALENDAR
    label = numbered(text)
    return Kind.NUMBERED if label and not dates.month(label[0]) else Kind.TEXT
