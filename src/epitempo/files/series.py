"""One column of values from a table, with the column that labels it."""

import re
from collections import Counter
from itertools import chain, pairwise
from typing import NamedTuple

from epitempo.files import labels, numbers
from epitempo.files.cells import Kind, numbered
from epitempo.files.columns import Column, find_table
from epitempo.files.content import listed, quoted, refusal
from epitempo.files.dates import folded
from epitempo.files.sheet import Sheet

CODE_PAGES = "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp850", "mac-roman"
DEFAULT_NAMES = {"v", "x", "var", "col", "column", "row"}  # V1, V2, … count columns, not days


class Clock(NamedTuple):
    """A column of numbers that says when each value applies."""

    column: Column
    times: list[float]
    spacing: labels.Spacing
    word: str | None
    """What the times are called: the column's name, or the word in labels such as Day 3."""


class Series(NamedTuple):
    values: list[float]
    clock: Clock | None
    calendar: Column | None
    """A column of months, weekdays or dates."""
    counted: bool
    """Whether the file has a row counter, which was set aside."""
    details: list[str]
    """Where in the file the values are."""
    remarks: list[str]
    """What was left out."""


class Reader:
    """The numbers of a table's columns, each under one decimal mark."""

    def __init__(self, columns: list[Column], decimal: str | None, points_are_usual: bool) -> None:
        self.decimal, self.points_are_usual = decimal, points_are_usual
        self.shared = numbers.decimal_mark(chain.from_iterable(c.cells for c in columns if c.kind is Kind.NUMBER))

    def mark(self, column: Column) -> str:
        mark = self.decimal or numbers.decimal_mark(column.cells) or self.shared
        if mark is None and all(re.search(r"\d,\d{3}\b|^0$", cell) for cell in column.cells):
            return ","  # read as thousands they would differ by a common factor, which rescaling removes
        return mark or numbers.assumed_mark(
            column.cells, column.lines, self.points_are_usual, "set decimal to '.' or ','"
        )

    def values(self, column: Column) -> list[float]:
        mark, values = self.mark(column), []
        for text, line in zip(column.cells, column.lines, strict=True):
            if (value := numbers.number(text, mark)) is None:
                raise numbers.not_a_number(text, f"column {column}", mark, line)
            values.append(value)
        return values

    def glance(self, column: Column) -> list[float]:
        """The numbers that can be read, for telling what a column is."""
        if column.kind is Kind.NUMBERED:
            return [label[1] for cell in column.cells if (label := numbered(cell))]
        mark = self.decimal or numbers.decimal_mark(column.cells) or self.shared or "."
        return [value for cell in column.cells if (value := numbers.number(cell, mark)) is not None]


def read_series(sheet: Sheet, wanted: str | None, decimal: str | None, expected: str) -> Series:
    """`expected` says what the file should hold, for when it does not."""
    columns, across, remarks = find_table(list(sheet.rows))
    reader = Reader(columns, decimal, sheet.points_are_usual)
    chosen = None if wanted is None else _find(columns, wanted)
    counters = [column for column in columns if column is not chosen and _is_counter(column, columns, reader)]
    others = [column for column in columns if column is not chosen and column not in counters]
    others = [column for column in others if not _holds_bins(column)]
    calendar = next((column for column in others if column.kind is Kind.CALENDAR), None)
    timers = _timers(others, reader, spare=chosen is None)
    if chosen is None:
        choices = [column for column in others if column.kind is Kind.NUMBER and column not in timers]
        chosen = _only(choices, "row" if across else "column", expected)
    if not timers and calendar is None:
        _check_order(counters, [column for column in others if column.place < chosen.place], reader)
    clock = _clock(timers, reader) if timers and calendar is None else None
    values = _levels(chosen, reader)
    details = [*sheet.details]
    if chosen.name or len(columns) > 1:
        details.append(f"{'row' if across else 'column'} {chosen}")
    if clock is None and calendar is None and not counters and not across:
        lines = [chosen.header_line or chosen.lines[0], *chosen.lines]
        if skipped := [line for a, b in pairwise(lines) for line in range(a + 1, b)]:
            remarks.append(f"Lines with no value were skipped, and not read as 0: {listed(skipped)}.")
    return Series(values, clock, calendar, bool(counters), details, remarks)


def _find(columns: list[Column], name: str) -> Column:
    found = [column for column in columns if column.name == name]
    found = found or [column for column in columns if column.name and _same(column.name, name)]
    if not found and name.isdecimal():
        found = [column for column in columns if str(column.place) == name]
    if len(found) > 1:
        places = listed(column.place for column in found)
        raise refusal(
            f"several columns are called {quoted(name)}; set column to the place of one: {places}", key="column"
        )
    if not found:
        choices = listed(column for column in columns if column.kind is Kind.NUMBER)
        raise refusal(f"it has no column {quoted(name)}; choose from {choices}", key="column")
    return found[0]


def _same(name: str, wanted: str) -> bool:
    """Equal but for case, accents and spacing, or but for the code page in which the file was saved."""
    if folded(name).split() == folded(wanted).split():
        return True
    spellings = (wanted.encode(page, "replace").decode("cp1252", "replace") for page in CODE_PAGES)
    return not wanted.isascii() and "?" not in name and name in spellings


def _is_counter(column: Column, columns: list[Column], reader: Reader) -> bool:
    if column.kind is Kind.NUMBERED:
        return all(label[0] in DEFAULT_NAMES for cell in column.cells if (label := numbered(cell)))
    if column.kind is not Kind.NUMBER or column.name is None or not labels.COUNTER.fullmatch(column.name):
        return False
    rest = [other for other in columns if other is not column and other.kind is Kind.NUMBER]
    return (
        bool(rest) and all(map(str.isdecimal, column.cells)) and (not column.name or _is_count(reader.glance(column)))
    )


def _holds_bins(column: Column) -> bool:
    """Bins such as 1-2 and 2-3 only look like dates."""
    bins = [re.fullmatch(r"(\d+)-(\d+)", cell) for cell in column.cells]
    return all(bins) and len({int(found[2]) - int(found[1]) for found in bins if found}) == 1


def _is_count(values: list[float]) -> bool:
    return sorted(values) in (list(range(len(values))), list(range(1, len(values) + 1)))


def _word(column: Column) -> str | None:
    """What a column's numbers count."""
    if column.kind is not Kind.NUMBERED:
        return column.name
    return Counter(label[0] for cell in column.cells if (label := numbered(cell))).most_common(1)[0][0]


class Merit(NamedTuple):
    """How surely a column holds times; the least is the surest."""

    unnamed: bool
    rank: int
    uneven: bool
    """Whether its step is other than 1."""


def _merit(column: Column, reader: Reader) -> Merit | None:
    times = reader.glance(column) if column.kind in (Kind.NUMBER, Kind.NUMBERED) else []
    if not times or any(map(numbers.is_percentage, column.cells)) or (spacing := labels.spacing(times)) is None:
        return None
    named, whole = labels.is_time(_word(column)), all(float(time).is_integer() for time in times)
    distinct, span = len(set(times)), max(spacing.places) + 1
    if distinct < len(times):
        # A column that counts up but for a slip is still the clock, and the slip is then reported.
        slipped = spacing.step == 1 and distinct >= max(3, 0.75 * span, 0.75 * len(times)) and times == sorted(times)
        return Merit(not (named and whole), labels.REPEATED, False) if slipped or (named and whole) else None
    if not (whole or max(times) > 1 or (named and spacing.rank == labels.EVEN)):
        return None  # probabilities
    if not (whole or named or times == sorted(times)):
        return None  # levels, such as another region's
    regular = spacing.step == 1 or (len(times) > 2 and (spacing.rank <= labels.SHUFFLED or spacing.step < 1))
    return Merit(not named, spacing.rank, spacing.step != 1) if named or (regular and 2 * distinct >= span) else None


def _timers(columns: list[Column], reader: Reader, spare: bool) -> list[Column]:
    """The columns that are surest to hold times. If `spare`, one column of numbers must be left for the values."""
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    merits = [(merit, column) for column in columns if (merit := _merit(column, reader))]
    if spare and len(numeric) == 1 and not labels.is_time(numeric[0].name):
        merits = [(merit, column) for merit, column in merits if column is not numeric[0]]
    if not merits:
        return []
    counting = [column for merit, column in merits if merit.rank <= labels.SHUFFLED and not merit.uneven]
    if any(column.kind is Kind.CALENDAR for column in columns):
        return [column for merit, column in merits if not merit.unnamed or column in counting]
    best = min(merit for merit, _ in merits)
    timers = [column for merit, column in merits if merit == best]
    # Times usually come first, so neither the order of a later column nor its name alone decides against that.
    rival = counting[0] if counting and counting[0].place < timers[0].place else None
    if rival and (best.unnamed or best.rank >= labels.SCATTERED) and len(numeric) == 2 and spare:
        timers.append(rival)
    return [] if spare and timers != timers[:1] and all(column in timers for column in numeric) else timers


def _only(choices: list[Column], noun: str, expected: str) -> Column:
    if not choices:
        raise refusal(f"it has no {noun} of values; it should hold {expected}")
    if len(choices) > 1:
        raise refusal(
            f"{len(choices)} {noun}s hold numbers; set column to one of {listed(choices)}. It should hold {expected}",
            key="column",
        )
    return choices[0]


def _check_order(counters: list[Column], before: list[Column], reader: Reader) -> None:
    """With no clock the rows are taken in order, so refuse signs that they are not one run."""
    for column in counters:
        counts = reader.glance(column)
        if counts != [counts[0] + place for place in range(len(counts))]:
            raise refusal(
                f"the row counter in column {column} skips or is out of order; "
                "if it holds times, head it 'day' or 'month', and otherwise delete it"
            )
    for column in before:
        times = reader.glance(column) if column.kind is Kind.NUMBER else []
        run = len(set(times))
        if 2 < run < len(times) and _is_count(list(set(times))) and len(set(Counter(times).values())) == 1:
            raise refusal(f"column {column} lists each time more than once; give each series a column of its own")


def _clock(timers: list[Column], reader: Reader) -> Clock:
    column = timers[0]
    if len({tuple(reader.glance(timer)) for timer in timers}) > 1:
        days = [timer for timer in timers if labels.is_named(timer.name, labels.DAYS)]
        if len(days) != 1:
            raise refusal(
                f"columns {listed(timers)} could each give the times; head the right one 'day', or keep only it"
            )
        column = days[0]
    times = reader.glance(column) if column.kind is Kind.NUMBERED else reader.values(column)
    if len(times) < len(column.cells):
        text, line = next(pair for pair in zip(column.cells, column.lines, strict=True) if not numbered(pair[0]))
        raise refusal(f"{quoted(text)} is unlike the other labels of column {column}; correct it", line)
    check_distinct(times, column)
    if (spacing := labels.spacing(times)) is None:
        raise refusal(f"the times in column {column} are not evenly spaced; give one value for each equal step")
    return Clock(column, [float(time) for time in times], spacing, _word(column))


def check_distinct(keys: list[float] | list[int], column: Column) -> None:
    seen: dict[float, int] = {}
    for key, text, line in zip(keys, column.cells, column.lines, strict=True):
        if key in seen:
            raise refusal(
                f"{quoted(text)} in column {column} repeats line {seen[key]}; give one value for each, "
                "and each series a column of its own",
                line,
            )
        seen[key] = line


def _levels(column: Column, reader: Reader) -> list[float]:
    values = reader.values(column)
    percent = any(map(numbers.is_percentage, column.cells))
    for value, text, line in zip(values, column.cells, column.lines, strict=True):
        if value < 0:
            raise refusal(
                f"{quoted(text)} in column {column} is negative; if these are logarithms or departures from a mean, "
                "convert them to the values themselves",
                line,
            )
        if percent and value and not numbers.is_percentage(text):
            raise refusal(f"{quoted(text)} in column {column} lacks the % of the rest; write all alike", line)
    if not any(values):
        raise refusal(f"every value in column {column} is 0; give some a positive value")
    return values
