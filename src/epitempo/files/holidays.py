"""Ranges of dates, typed in a study or kept in a file, as days of the year."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from epitempo.errors import InputError
from epitempo.files import dates
from epitempo.files.cells import written
from epitempo.files.content import Row, quoted, refusal
from epitempo.files.numbers import is_number
from epitempo.files.sheet import is_comment
from epitempo.files.source import Source

MAX_RANGES = 366
DATE_LIKE = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d+\.?[-\s]+\w{3,}\.?[-\s]+\d{4}")
ENDS = ("from", "to"), ("start", "end"), ("first", "last")

Range = tuple[str, str]
"""The first and the last day, each as month-day: ("12-20", "01-03")."""


def days_off(ranges: Iterable[Range]) -> list[bool]:
    """For each day of a common year, whether it is a holiday."""
    off = [False] * dates.YEAR
    for ends in ranges:
        first, last = (dates.Day(None, int(end[:2]), int(end[3:])) for end in ends)
        start, stop = first.of_year(), last.of_year() + (last[1:] != (2, 29))
        for day in range(start, stop + dates.YEAR * (last < first)):
            off[day % dates.YEAR] = True
    return off


def described(ranges: Sequence[Range]) -> str:
    def spoken(end: str) -> str:
        return f"{int(end[3:])} {dates.month_name(int(end[:2]))[:3]}"

    spans = ", ".join(" to ".join(dict.fromkeys(map(spoken, ends))) for ends in ranges)
    return f"{sum(days_off(ranges))} days of holiday, both ends included ({spans}), with t = 0 on 1 January"


def typed_ranges(holidays: object) -> tuple[Range, ...]:
    """Ranges given in a study or in Python. There 07-08 is in July, as in 2025-07-08."""
    if isinstance(holidays, str | Mapping) or not isinstance(holidays, Sequence) or len(holidays) > MAX_RANGES:
        raise InputError(f"give a list of up to {MAX_RANGES} ranges, such as [[07-20, 09-01], [12-20, 01-03]]")
    if len(holidays) == 2 and all(
        isinstance(end, str | date) and len(dates.SPAN.split(str(end))) == 1 for end in holidays
    ):
        raise InputError("two dates could be one range or two days; write [[first, last]], or [[one], [other]]")
    spans = []
    for index, holiday in enumerate(holidays):
        ends = [_typed_day(written(end), index) for end in _typed_ends(holiday, index)]
        spans.append((ends[0], ends[-1]))
        if problem := _fault(spans):
            raise InputError(problem, (index,))
    return _ranges(spans)


def _typed_ends(holiday: object, index: int) -> Sequence[object]:
    if isinstance(holiday, Mapping):
        holiday = next(([holiday[key] for key in keys] for keys in ENDS if set(holiday) == set(keys)), ())
    ends = dates.SPAN.split(written(holiday)) if isinstance(holiday, str | date) else holiday
    if not isinstance(ends, Sequence) or len(ends) not in (1, 2):
        raise InputError("give a first and a last day, as [07-20, 09-01] or {from: 07-20, to: 09-01}", (index,))
    return ends


def _typed_day(text: str, index: int) -> dates.Day:
    if re.fullmatch(r"\d\d?-\d\d?", text):
        days = [day] if (day := dates.day(text, False)) else []
    else:
        days = [] if is_number(text) else [days[0] for days in dates.readings([text])]
    if len(days) != 1 or days[0].day is None:
        problem = "could have the day or the month first" if len(days) > 1 else "is not a date"
        raise InputError(f"{quoted(text)} {problem}; write it as 07-20, 20 Jul or 2025-07-20", (index,))
    return days[0]


def _fault(spans: list[tuple[dates.Day, dates.Day]]) -> str | None:
    """What is wrong with the last of the spans, given those before it."""
    first, last = spans[-1]
    if first.year and last.year and last < first:
        return "the range ends before it starts; check its years, and give the first day first"
    ordinals = [day.ordinal() for span in spans for day in span if day.year]
    if ordinals and max(ordinals) - min(ordinals) > dates.YEAR:
        return "the holidays span over a year, and a season repeats every year; keep one year's"
    return None


def _ranges(spans: list[tuple[dates.Day, dates.Day]]) -> tuple[Range, ...]:
    return tuple((f"{a.month:02}-{a.day:02}", f"{b.month:02}-{b.day:02}") for a, b in spans)


def read_holidays(source: Source, day_first: bool | None) -> dict[str, Any]:
    """The keys of a `Calendar`, from a row for each holiday with its first and last day."""
    sheet = source.open()
    rows = _dated_rows([row for row in sheet.rows if not is_comment(row[1])])
    days = iter(_days(rows, day_first))
    spans = [(found[0], found[-1]) for found in ([next(days) for _ in ends] for _, ends in rows)]
    if len(spans) > 1 and all(first.year and last.year and last <= first for first, last in spans):
        spans = [(first, last) for last, first in spans]  # the column of last days comes first
    for count, (line, _) in enumerate(rows, 1):
        if problem := _fault(spans[:count]):
            raise refusal(problem, line)
    ranges = _ranges(spans)
    if (count := sum(days_off(ranges))) > dates.YEAR / 2:
        raise refusal(
            f"its ranges cover {count} days of the year, as terms would; list only the holidays, first day first, "
            "or type them under holidays"
        )
    return {"holidays": ranges, "origin": f"{source.title(sheet.details)}: {described(ranges)}."}


def _ends(cell: str) -> list[str]:
    """The one or two dates in a cell. 1.5 is a number, but 1.5. and 20250501 are dates."""
    is_figure = is_number(cell) and len(cell) != len("20250501") and not cell.endswith(".")
    return [] if is_figure else dates.ends_of(cell)


def _dated_rows(rows: list[Row]) -> list[Row]:
    """Each holiday's line and its one or two dates. Any other text in a column of dates is a fault."""
    places = [{place for place, cell in enumerate(cells) if _ends(cell)} for _, cells in rows[: 2 * MAX_RANGES]]
    dated = [index for index, found in enumerate(places) if found]
    if not dated:
        raise refusal("it holds no dates; give a row for each holiday, with its first and last day as 2025-07-20")
    if len(dated) > MAX_RANGES or len(rows) > len(places):
        raise refusal(f"it has over {MAX_RANGES} rows; keep one year's holidays")
    # A date above the header belongs to the title.
    widest = max(places, key=len)
    above = rows[: places.index(widest)]
    start = max((index for index, (_, cells) in enumerate(above, 1) if _is_header(cells, widest)), default=0)
    columns = sorted(set().union(*places[start:]))
    found = []
    for index, (line, cells) in enumerate(rows[start:], start):
        texts = [cells[place] if place < len(cells) else "" for place in columns]
        is_prose = not places[index] and not any(DATE_LIKE.fullmatch(text) or is_number(text) for text in texts)
        if is_prose and ((not start and index < dated[0]) or sum(map(bool, cells)) == 1 or ":" in cells[0]):
            continue
        if not texts[0] or (odd := next((text for text in texts if text and not _ends(text)), None)):
            problem = f"{quoted(odd)} is not a date" if texts[0] and odd else "the first day is missing"
            raise refusal(f"{problem}; write each as 2025-07-20", line)
        ends = [end for text in texts for end in _ends(text)]
        if len(ends) > 2:
            raise refusal(f"it has {len(ends)} dates; give a row for each holiday, with its first and last day", line)
        found.append((line, ends))
    return found


def _is_header(cells: list[str], columns: set[int]) -> bool:
    names = {cells[place] for place in columns if place < len(cells) and re.fullmatch(r"\D+", cells[place])}
    return len(names) == len(columns) and sum(map(bool, cells)) > 1


def _days(rows: list[Row], day_first: bool | None) -> list[dates.Day]:
    texts = [(line, text) for line, ends in rows for text in ends]
    if day_first is None:
        readings = dates.readings([text for _, text in texts])
        if len(readings) == 1:
            return readings[0]
        if readings:
            line, text = next(pair for pair, a, b in zip(texts, *readings, strict=True) if a != b)
            raise refusal(f"{quoted(text)} could have the day or the month first; set day_first", line, "day_first")
        day_first = sum(bool(dates.day(text, True)) - bool(dates.day(text, False)) for _, text in texts) >= 0
    days = []
    for line, text in texts:
        if (day := dates.day(text, day_first)) is None:
            order = "day" if day_first else "month"
            raise refusal(f"{quoted(text)} is no date with the {order} first; write each as 2025-07-20", line)
        days.append(day)
    return days
