"""A study's file of scenarios: a header of input names, then a row for each point."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from epitempo.files import numbers
from epitempo.files.content import Limits, Row, naming, quoted, read_bytes, refusal
from epitempo.files.labels import COUNTER
from epitempo.files.sheet import is_comment, open_sheet

MAX_SCENARIOS = 1_000_000
PREAMBLE = 50  # rows in which the header must come
LIMITS = Limits(megabytes=200, rows=MAX_SCENARIOS + PREAMBLE, cells=12 * MAX_SCENARIOS)
BATCH = 10_000  # rows turned into columns at a time

Value = float | int | bool | str | None

_NAME = re.compile(r"[a-z_]\w*(\.\w+)*", re.IGNORECASE)
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9]{0,30})")
_PLAIN = re.compile(r"(-?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?)?")  # the usual cell, which needs no care
_WORDS: dict[str, Value] = {"": None, "true": True, "false": False}


class Scenarios(NamedTuple):
    names: tuple[str, ...]
    """The dotted input names, in lower case."""
    rows: list[tuple[Value, ...]]
    """A value for each name; None where the cell is empty."""
    lines: list[int]
    """Each row's line in the file."""


def read_scenarios(path: Path) -> Scenarios:
    content = read_bytes(path, LIMITS)
    with naming(path.name):
        sheet = open_sheet(content, LIMITS, scenarios=True)
        (line, header), rows = _find_header(sheet.rows)
        lines, columns = _columns(rows, len(header))
        named = _by_name(header, line, columns, lines)
        shared = numbers.decimal_mark(chain.from_iterable(cells[:BATCH] for cells in named.values()))
        names = tuple(named)
        del columns  # so that each column's text is freed once it is converted
        values = [_values(named.pop(name), name, lines, shared, sheet.points_are_usual) for name in names]
        return Scenarios(names, list(zip(*values, strict=True)), lines)


def _find_header(rows: Iterator[Row]) -> tuple[Row, Iterator[Row]]:
    """The first row that is as wide as the table and holds only names; above it is a title."""
    start = list(islice(rows, PREAMBLE))
    if not start:
        raise refusal("it is empty; give a header of input names, then a row for each scenario")
    first_data = next((index for index, (_, cells) in enumerate(start) if _is_data(cells)), None)
    above = start[:first_data]
    width = max((len(cells) for _, cells in above if _is_header(cells)), default=0)
    places = [index for index, (_, cells) in enumerate(above) if _is_header(cells) and len(cells) == width]
    if not places:
        line, cells = above[-1] if first_data else start[0]
        odd = next((cell for cell in cells if cell and not _NAME.fullmatch(cell)), cells[0])
        raise refusal(f"{quoted(odd)} is not an input's name; head each column with one, such as mean_r0", line)
    # A title of one word has a capital, and a value comes after its name.
    place = next((n for n in places if re.search(r"^[a-z]|[._]", "".join(start[n][1]))), places[-1])
    line, header = start[place]
    below = [cells for _, cells in start[place + 1 :]]
    if len(below) > 1 and all(len(cells) == width + 1 and cells[0] == str(n) for n, cells in enumerate(below, 1)):
        header = ["", *header]  # R's write.table leaves its row counter out of the header
    return (line, header), chain(start[place + 1 :], rows)


def _is_data(cells: list[str]) -> bool:
    return (numbers.is_number(cells[0]) and len(cells) > 1) or sum(map(numbers.is_number, cells)) > len(cells) / 2


def _is_header(cells: list[str]) -> bool:
    return all(_NAME.fullmatch(cell) or COUNTER.fullmatch(cell) for cell in cells)


def _columns(rows: Iterator[Row], width: int) -> tuple[list[int], list[list[str]]]:
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in range(width)]
    rows = (row for row in rows if not is_comment(row[1]))
    while batch := list(islice(rows, BATCH)):
        for line, cells in batch:
            if len(cells) > width:
                raise refusal(f"{len(cells)} cells under {width} names; quote any cell that holds the delimiter", line)
            lines.append(line)
        if len(lines) > MAX_SCENARIOS or len(lines) * width > LIMITS.cells:
            raise refusal(f"it has over {MAX_SCENARIOS:,} scenarios or {LIMITS.cells:,} cells; split the study")
        turned = zip_longest(*(cells for _, cells in batch), fillvalue="")
        for column, texts in zip_longest(columns, turned, fillvalue=None):
            column += texts or [""] * len(batch)  # type: ignore[operator]
    if not lines:
        raise refusal("it has a header and no scenarios; add a row for each")
    return lines, columns


def _by_name(header: list[str], line: int, columns: list[list[str]], lines: list[int]) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {}
    repeats = Counter(name.lower() for name in header)
    for place, (name, cells) in enumerate(zip(header, columns, strict=True), 1):
        if COUNTER.fullmatch(name):
            if any(cells) and not name and named:
                raise refusal(f"column {place} has no name; head it with an input's name, or delete it", line)
        elif repeats[name.lower()] > 1:
            raise refusal(f"{quoted(name)} heads two columns; keep one", line)
        else:
            named[name.lower()] = cells
    if not named:
        raise refusal("no column has an input's name; head each with one, such as mean_r0", line)
    return named


def _values(cells: list[str], name: str, lines: list[int], shared: str | None, points_are_usual: bool) -> list[Value]:
    distinct = dict.fromkeys(cells)
    mark = numbers.decimal_mark(distinct) or shared
    mark = mark or numbers.assumed_mark(
        cells, lines, points_are_usual, "write it with a fourth decimal, or with no mark"
    )
    values: dict[str, Value] = {}
    for text in distinct:
        if _INTEGER.fullmatch(text):
            values[text] = int(text)
        elif text.isdecimal():
            values[text] = text  # a code such as 007 keeps its zeros
        elif text and mark == "." and _PLAIN.fullmatch(text):
            values[text] = float(text)
        elif (value := numbers.number(text, mark)) is not None:
            values[text] = value
        elif numbers.is_number(text):
            raise numbers.not_a_number(text, f"column {quoted(name)}", mark, lines[cells.index(text)])
        else:
            values[text] = _WORDS.get(text.lower(), text)
    return [values[text] for text in cells]
