"""Delimited text: its encoding and its delimiter, both told from the contents."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from epitempo.files.cells import Kind, kind, tidied
from epitempo.files.content import Row, quoted, refusal
from epitempo.files.numbers import is_number

ONE_COLUMN = "\x1f"  # a delimiter that no file holds
DELIMITERS = "\t", ";", ",", "|", ONE_COLUMN, " "  # in order of preference
SAMPLE_LINES, SAMPLE_WIDTH = 200, 2_000  # enough to tell the delimiter
CODE_PAGE = "cp1252"  # digits and delimiters are the same in every Windows code page; only names differ
END = "\x1e"  # a line added at the end, which an unclosed quote swallows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # it starts like UTF-16's, so it comes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(content: bytes) -> str:
    start = content[:1000]
    marked = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    if marked is None and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text, encoding = content.decode(marked or "utf-8-sig"), marked or "utf-8-sig"
    except UnicodeDecodeError:
        text, encoding = "\0" if marked else content.decode(CODE_PAGE, "replace"), CODE_PAGE
    if re.search(r"[\0-\x08\x1e\x1f]", text):
        raise refusal("it is not text, or it is damaged; save it as CSV, TSV, xlsx or Parquet")
    return encoding


def lines_of(content: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(content.removeprefix(codecs.BOM_UTF8)), encoding, errors="replace")


def split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(chain(lines, [END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [END]:
                return
            if cells and cells[-1].endswith(END):
                break
            if not (line == 1 and cells and cells[0].lower().startswith("sep=")):  # a hint for Excel
                yield line, ["NA"] if cells == [""] and delimiter == "," else cells
            line = reader.line_num + 1
    except csv.Error:
        raise refusal("a cell is far too long; look for a quote that is never closed", line) from None
    raise refusal("a quote is never closed; close it, or delete it", line)


def delimiter_of(lines: Iterable[str], decimal: str | None, has_header: bool) -> str:
    """The delimiter that leaves most of the text in cells that are numbers, dates or labels."""
    filled = (line for line in islice(lines, 10 * SAMPLE_LINES) if line.strip())
    sample = [tidied(line[:SAMPLE_WIDTH]) for line in islice(filled, SAMPLE_LINES)]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in sample]
        cells = [tidied(cell) for row in rows for cell in row]
        understood = sum(len(cell.replace(" ", "")) for cell in cells if kind(cell) is not Kind.TEXT)
        return understood, 0 if delimiter == " " else sum(len(row) > 1 for row in rows)

    best = max(DELIMITERS, key=merit)
    if best == ONE_COLUMN and _commas_divide(sample, decimal, has_header):
        return ","
    return best


def _commas_divide(sample: list[str], decimal: str | None, has_header: bool) -> bool:
    """Whether lines such as 1,25 hold two numbers or one."""
    data = [line for line in sample if is_number(line)]
    pairs = [line.partition(",") for line in data if "," in line]
    if not pairs or decimal == ",":
        return False
    above = sample[: sample.index(data[0])]
    header = above[-1] if above else ""
    if has_header or re.search(r",(?! )", re.sub(r'"[^"]*"', "", header)):
        return "," in header
    if len(data) == 1 or (decimal == "." and len(pairs) == len(data)):
        return True
    if len(pairs) < len(data) or any(
        not left.isdecimal() or re.fullmatch(r"0\d+|.*\D.*", right) for left, _, right in pairs
    ):
        return False
    lefts = [int(left) for left, _, _ in pairs]
    distinct = len(set(lefts))
    if distinct == len(lefts) == max(lefts) - min(lefts) + 1 and (not header or "," in header):
        return True
    rising = distinct > 2 and all(a <= b for a, b in pairwise(lefts))
    if rising or "," in header or distinct == len(lefts):
        raise refusal(
            f"{quoted(data[-1])} could be one number or two; set decimal to ',' for one, or to '.' for two",
            key="decimal",
        )
    return False
