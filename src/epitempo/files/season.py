"""The levels of a season, from a file."""

from collections.abc import Callable
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from epitempo.files import dates, labels
from epitempo.files.columns import Column
from epitempo.files.content import listed, quoted, refusal
from epitempo.files.series import Clock, check_distinct, read_series
from epitempo.files.source import MAX_VALUES, Source

EXPECTED = "one level for each step of the season"
FILLS = 0.02  # steps this near to filling the period are meant to: 26 fortnights make a year
MEAN_IS_ONE = 1e-6  # nearer than this, rescaling is not worth a word


class Timing(NamedTuple):
    order: list[int]
    """The rows, from the first step to the last."""
    words: str
    starts: list[float] | None = None
    """None for equal steps."""


def read_season(source: Source, period: float, starts: tuple[float, ...] | None) -> dict[str, Any]:
    """The keys of a `Steps` or a `Smooth`. If the user gave `starts`, the file's labels only put the rows in order."""
    series = read_series(source.open(), source.column, source.decimal, EXPECTED)
    if len(series.values) > MAX_VALUES:
        raise refusal(f"it has {len(series.values):,} values; give {MAX_VALUES:,} at most")
    if series.calendar:
        timing = _by_calendar(series.calendar, period, whole=starts is None)
    elif series.clock and starts is None:
        timing = _by_clock(series.clock, series.values, period)
    elif series.clock:
        timing = Timing(_order(series.clock.times), f"in the order of column {series.clock.column}")
    else:
        timing = Timing(list(range(len(series.values))), "in the file's order")
    values = tuple(series.values[row] for row in timing.order)
    if starts is not None and len(starts) != len(values):
        raise refusal(f"it has {len(values)} values for {len(starts)} starts; give one each", key="starts")
    steps = (
        "steps at the given starts"
        if starts
        else "steps"
        if timing.starts
        else f"equal steps of {period / len(values):.4g}"
    )
    starts = starts or (tuple(timing.starts) if timing.starts else None)
    origin = f"{source.title(series.details)}: {len(values)} {steps}, {timing.words}."
    origin = " ".join([origin, *rescaling(values, starts, period), *series.remarks])
    return {"values": values, "starts": starts, "origin": origin}


def rescaling(values: tuple[float, ...], starts: tuple[float, ...] | None, period: float) -> tuple[str, ...]:
    shares = [(b - a) / period for a, b in pairwise([*starts, starts[0] + period])] if starts else None
    mean = sum(value * share for value, share in zip(values, shares or [1 / len(values)] * len(values), strict=True))
    return () if abs(mean - 1) <= MEAN_IS_ONE else (f"The levels average {mean:.7g} and were rescaled to mean 1.",)


def _order(keys: list[float] | list[int]) -> list[int]:
    return sorted(range(len(keys)), key=keys.__getitem__)


def _by_clock(clock: Clock, values: list[float], period: float) -> Timing:
    order, (step, places), column = _order(clock.times), clock.spacing, clock.column
    times = sorted(clock.times)
    words = f"in the order of column {column}, with {times[0]:g} at t = 0"
    monthly = labels.is_named(clock.word, labels.MONTHS)
    if times[0] == 0 and times[-1] == (12 if monthly else period) and values[order[0]] == values[order[-1]]:
        order, times = order[:-1], times[:-1]
        words += " and the closing row left out"
    count, even = len(times), max(places) + 1 == len(places)
    if monthly and count % 12:
        missing = [month for month in range(1, 13) if month not in times]
        cause = f"it lacks month {listed(missing)}" if count < 12 else f"it has {count} months"
        raise refusal(f"{cause}; give all twelve, or set starts to when each step begins")
    if even and 0 <= times[0] <= step and (step == 1 or abs(count * step - period) <= FILLS * period):
        return Timing(order, words)
    if not even and step == 1 and 2 * count > max(places):
        missing = sorted({int(times[0]) + place for place in range(max(places))} - set(times))
        raise refusal(f"column {column} lacks {listed(missing)}; give every step, or set starts to when each begins")
    if times[0] == 0 and times[-1] < period and labels.is_named(clock.word, labels.DAYS, labels.TIMES):
        return Timing(order, f"starting at the times in column {column}", times)
    raise refusal(
        f"column {column} runs from {times[0]:g} to {times[-1]:g}, which is not one period of {period:g} in equal "
        "steps; set starts to when each step begins, or number the rows from 1",
        key="starts",
    )


def _by_calendar(column: Column, period: float, whole: bool) -> Timing:
    """`whole` asks that the labels cover the whole year or week."""
    months, weekdays = (sum(bool(read(cell)) for cell in column.cells) for read in (dates.month, dates.weekday))
    if 2 * max(months, weekdays) <= len(column.cells):
        return _by_dates(column, period, whole)
    if months >= weekdays:
        return _by_names(column, dates.month, dates.month_name, 12 if whole else 0)
    return _by_names(column, dates.weekday, dates.weekday_name, 7 if whole else 0)


def _by_names(column: Column, read: Callable[[str], int | None], name: Callable[[int], str], needed: int) -> Timing:
    found = []
    for text, line in zip(column.cells, column.lines, strict=True):
        if (number := read(text)) is None:
            raise refusal(f"{quoted(text)} in column {column} is no name like {name(1)}; correct it", line)
        found.append(number)
    check_distinct(found, column)
    if missing := [name(number) for number in range(1, needed + 1) if number not in found]:
        raise refusal(f"it lacks {listed(missing)}; give all {needed}, with 0 where there is no transmission")
    return Timing(_order(found), f"from {name(min(found))}" + (" at t = 0" if needed else ""))


def _by_dates(column: Column, period: float, whole: bool) -> Timing:
    readings = dates.readings(column.cells)
    if not readings:
        text, line = next(
            (pair for pair in zip(column.cells, column.lines, strict=True) if not dates.is_date(pair[0])),
            (column.cells[0], None),
        )
        raise refusal(f"{quoted(text)} in column {column} is no date like the rest; write them as 2025-01-31", line)
    # 01/02 to 01/12 could be twelve days of January, but a season fills the year.
    spreads = [len({day.month for day in days}) for days in readings]
    if len(readings) > 1 and (spreads[0] == spreads[1] or max(spreads) < 12):
        raise refusal(f"the dates in column {column} could have the day or the month first; write them as 2025-01-31")
    days = readings[spreads.index(max(spreads))]
    if len(days) == max(spreads) == 12 and _label_months(days):
        days = [day._replace(day=1) for day in days]
    leap = any(day[1:] == (2, 29) for day in days)
    places = [day.of_year(dates.LEAP_YEAR if leap else dates.COMMON_YEAR) for day in days]
    ordinals = [day.ordinal() for day in days if day.year]
    if ordinals and max(ordinals) - min(ordinals) > dates.YEAR:
        raise refusal(f"the dates in column {column} span over a year; keep one year, or average the years")
    check_distinct(places, column)
    order, length = _order(places), dates.YEAR + leap
    if whole:
        _check_no_gap(sorted(places), length, [column.cells[row] for row in order])
    starts = [places[row] * period / length for row in order]
    return Timing(order, f"by the dates in column {column}, with t = 0 on 1 January", starts)


def _label_months(days: list[dates.Day]) -> bool:
    """Whether twelve dates stand for their months, as the 15th or the last of each does."""
    numbers = [day.day or 1 for day in days]
    return max(numbers) - min(numbers) <= 3


def _check_no_gap(places: list[int], length: int, texts: list[str]) -> None:
    """Regular dates with a hole have lost rows. Irregular ones mark the changes of level, and may lie anywhere."""
    gaps = [b - a for a, b in pairwise([*places, places[0] + length])]
    usual, longest = median(gaps), max(gaps)
    if sum(abs(gap - usual) <= usual / 10 for gap in gaps) >= 0.75 * len(gaps) and longest > 1.5 * usual:
        raise refusal(
            f"its dates are {usual:g} days apart, but none follows {quoted(texts[gaps.index(longest)])} for {longest}; "
            "give the whole year, or set starts to when each step begins"
        )
