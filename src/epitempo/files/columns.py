"""Find the table on a sheet: below any title, above any footnote, and running down or across."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from epitempo.files import numbers
from epitempo.files.cells import Kind, kind, numbered
from epitempo.files.content import Row, listed, quoted, refusal
from epitempo.files.dates import folded
from epitempo.files.sheet import is_comment

MAX_CELLS = 1_000_000  # once short rows are filled out
PREAMBLE = 500  # rows in which the table must start
TOTAL = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|somme|suma|soma|gesamt|合計|計|mean|average)\W*")
RULE = re.compile(r":?[-=]{3,}:?")  # drawn under a header
YEAR = re.compile(r"(19|20)\d\d")


@dataclass(frozen=True)
class Column:
    name: str | None
    """None in a file with no header."""
    place: int
    """From 1."""
    cells: list[str]
    lines: list[int]
    header_line: int | None

    @cached_property
    def kind(self) -> Kind:
        return _usual_kind(self.cells)

    def __str__(self) -> str:
        return quoted(self.name) if self.name else str(self.place)


class Layout(NamedTuple):
    columns: list[Column]
    across: bool
    """Whether the file's rows became these columns."""
    remarks: list[str]
    """What was left out."""


def find_table(rows: list[Row]) -> Layout:
    rows = _without_footnotes(_without_comments(rows))
    filled = [index for index, (_, cells) in enumerate(rows) if _has_number(cells)]
    if not filled:
        raise refusal("it holds no numbers; give a column of them, with or without a header" if rows else "it is empty")
    if len(rows) * max(len(cells) for _, cells in rows) > MAX_CELLS:
        raise refusal(f"its table has over {MAX_CELLS:,} cells; keep only what is needed")
    grid = [cells for _, cells in rows]
    if _lacks_counter(grid[: filled[0]], grid[filled[0] :]):
        grid[filled[0] - 1].insert(0, "")
    lines = [[line] * len(cells) for line, cells in rows]
    if (top := _top_if_across(grid)) is not None:
        width = max(map(len, grid[top:]))
        lines = [[line for line, _ in rows[top:]]] * width
        grid = [[_at(cells, place) for cells in grid[top:]] for place in range(width)]
        while not any(grid[0]):
            del grid[0]
    return _down(grid, lines, top is not None)


def _at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _has_number(cells: list[str]) -> bool:
    return any(kind(cell) is Kind.NUMBER for cell in cells)


def _is_faulty(text: str) -> bool:
    """Whether a cell is a value that is missing or mistyped, and so no title, name or note."""
    return bool(numbers.MISSING.fullmatch(text) or numbers.BOTCHED.fullmatch(text))


def _usual_kind(cells: list[str]) -> Kind:
    # The later cells count first, since a title and a header come before the data.
    counts = Counter(kind(cell) for cell in reversed(cells) if cell and not numbers.MISSING.fullmatch(cell))
    return counts.most_common(1)[0][0] if counts else Kind.EMPTY


def _without_comments(rows: list[Row]) -> list[Row]:
    """A comment just above the first line of numbers may be the header, as NumPy writes it."""
    kept = []
    for (line, cells), (_, below) in pairwise([*rows, (0, [""])]):
        if all(RULE.fullmatch(cell) for cell in cells if cell) and sum(map(bool, cells)) > 1:
            continue
        if not is_comment(cells):
            kept.append((line, cells))
        elif not kept and _has_number(below) and not is_comment(below):
            names = cells[1:] if cells[0] == "#" and len(cells) > len(below) else [cells[0].lstrip("# "), *cells[1:]]
            if len(names) == len(below) and not _has_number(names):
                kept.append((line, names))
    return kept


def _without_footnotes(rows: list[Row]) -> list[Row]:
    """Notes are prose, or stand apart. Anything else below the table is a row that has lost its value."""
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        line, cells = rows[index]
        first, *others = filter(None, cells)
        figures = [cell for cell in others if kind(cell) is Kind.NUMBER or _is_faulty(cell)]
        if kind(first) is not Kind.TEXT or _is_faulty(first) or not all(map(YEAR.fullmatch, figures)):
            break
        if ":" in first or (not figures and (first.count(" ") > 2 or line > rows[index - 1][0] + 1)):
            end = index
    return rows[:end]


def _lacks_counter(above: list[list[str]], below: list[list[str]]) -> bool:
    """Whether the header is a cell short because R's write.table left the row names out of it."""
    if not above or any(" " in name for name in above[-1]) or any(len(cells) != len(above[-1]) + 1 for cells in below):
        return False
    if len(above[-1]) > 1:  # decimal commas also add a cell, but of digits alone
        return not all((cells[-2] + cells[-1]).isdecimal() for cells in below)
    # Otherwise it may be a row that has lost its value.
    return kind(above[-1][0]) is Kind.TEXT and all(len(cells) == 1 for cells in above)


def _counts_up(cells: list[str]) -> bool:
    """Whether three cells or more rise in equal steps."""
    values = [numbers.number(cell.replace(",", "."), ".") for cell in cells]
    steps = {None if a is None or b is None else round(b - a, 9) for a, b in pairwise(values)}
    return len(cells) > 2 and len(steps) == 1 and (steps.pop() or 0) > 0


def _top_if_across(grid: list[list[str]]) -> int | None:
    """The first row of a table that runs across the sheet; None if it runs down."""
    counts = [sum(kind(cell) is Kind.NUMBER for cell in cells) for cells in grid]
    most = max(counts)
    data = [index for index, count in enumerate(counts) if count > most / 2]
    top, width = data[0], len(grid[data[0]])
    above = grid[top - 1] if top else []
    if most < 2:
        return None
    if width - 1 <= len(above) and _usual_kind(above) is Kind.CALENDAR and len(data) < most:
        return top - 1
    if len(data) == 1:  # one row, unless it is one day's record under the names of its columns
        if len(above) < width or sum(map(bool, above)) < 2:
            return top
        return top - 1 if _usual_kind(above) is Kind.NUMBERED or most > 2 else None
    first = [next(filter(None, grid[index])) for index in data]
    if _counts_up(first[1:]) or _usual_kind(first) is Kind.CALENDAR:
        return None
    named = _usual_kind(first) is not Kind.NUMBER
    if named and _usual_kind(above) is Kind.NUMBERED and len(above) == width and len(data) < most:
        return top - 1
    labels = [cell for cell in grid[top] if kind(cell) is Kind.NUMBER]
    if named and labels[0] in ("0", "1") and _counts_up(labels):
        return top
    wide = len(data) < most + named and len(above) < width
    return top if wide and (len(data) == 2 or _counts_up(labels)) else None


def _down(grid: list[list[str]], lines: list[list[int]], across: bool) -> Layout:
    remarks = []
    if len(grid) > 2 and len(grid[-1]) > 1 and TOTAL.fullmatch(folded(next(filter(None, grid[-1]), ""))):
        remarks.append(f"The entry {quoted(next(filter(None, grid.pop())))} was left out.")
    start = _first_row(grid)
    header, body = grid[start - 1] if start else [], grid[start:]
    widths = Counter(len(cells) for cells in body)
    width = max(widths, key=lambda width: (widths[width], width))
    if len(header) < width and sum(map(bool, header)) < 2:
        header = []  # a title
    for cells, places in zip(body, lines[start:], strict=False):
        if _has_number(cells[len(header) or width :]):
            raise refusal(
                f"{len(cells)} cells ({listed(map(quoted, cells))}) where {len(header) or width} were expected; "
                "with decimal commas, separate the cells by semicolons",
                places[0],
            )
    columns, header_line = [], lines[start - 1][0] if header else None
    for place in range(max(width, len(header))):
        cells = [_at(row, place) for row in body]
        at = [row[min(place, len(row) - 1)] for row in lines[start : len(grid)]]
        if any(cells):
            columns.append(Column(_at(header, place) if header else None, place + 1, cells, at, header_line))
    return Layout(columns, across, remarks)


def _first_row(grid: list[list[str]]) -> int:
    """Where the data start: at the first row that matches the first column of numbers or labels."""
    numeric = [cells for cells in grid[:PREAMBLE] if _has_number(cells)]
    if not numeric:
        raise refusal("no table of numbers starts near its top; delete what lies above the table")
    kinds = [_usual_kind([_at(cells, place) for cells in numeric]) for place in range(max(map(len, numeric)))]
    usable = [
        place
        for place, found in enumerate(kinds)
        if found not in (Kind.EMPTY, Kind.TEXT)
        and 2 * sum(bool(_at(cells, place)) for cells in numeric) >= len(numeric)
    ]
    if not usable:
        raise refusal("no column holds numbers; give a column of them, with or without a header")
    key = usable[0]
    start = next(index for index, cells in enumerate(grid) if kind(_at(cells, key)) is kinds[key])
    if start + 2 < len(grid) and (
        _is_title(grid[start], grid[start + 1 :], key) or _names_are_numbers(grid[start:], key)
    ):
        start = next((n for n in range(start + 1, len(grid)) if kind(_at(grid[n], key)) is kinds[key]), start)
    while start and _is_spoilt(grid, start - 1, key):
        start -= 1
    return start


def _is_title(cells: list[str], below: list[list[str]], key: int) -> bool:
    """A lone year, date or "Table 1" above a wider row of another kind."""
    lead, next_lead = numbered(cells[key]), numbered(_at(below[0], key))
    unlike = kind(_at(below[0], key)) is Kind.TEXT or (lead and next_lead and lead[0] != next_lead[0])
    return sum(map(bool, cells)) == 1 and sum(map(bool, below[0])) > 1 and bool(unlike)


def _names_are_numbers(grid: list[list[str]], key: int) -> bool:
    """Years as names, or the 0, 1, … with which pandas heads columns that have none."""
    first, *rest = [cells[key:] for cells in grid]
    if key and all(map(YEAR.fullmatch, first)):
        return not all(YEAR.fullmatch(cell) for cell in rest[0])
    counted = len(first) > 1 and first == [str(place) for place in range(len(first))]
    return counted and abs(sum(numbers.number(_at(cells, 1), ".") or 0 for cells in rest) - 1) < 0.01


def _is_spoilt(grid: list[list[str]], index: int, key: int) -> bool:
    """Whether the row above the data is one of them with a fault, to be reported and never taken for the header."""
    cells, above = grid[index], grid[index - 1] if index else []
    lead = _at(cells, key)
    if kind(lead) in (Kind.TEXT, Kind.NUMBERED) and _is_faulty(lead):
        return True
    figures = [cell for cell in cells if kind(cell) is Kind.NUMBER and not numbers.is_percentage(cell)]
    if not all(map(str.isdecimal, figures)):
        return True
    under_header = len(above) >= max(len(grid[index + 1]), 2) and not _has_number(above)
    return under_header and (bool(figures) or any(cells[:key]))
