"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from epitempo.files.cells import written
from epitempo.files.content import Limits, Row, listed, quoted, refusal
from epitempo.files.dates import folded

UNPACKED = 4  # times the limit on a file's size; a sheet's XML is about this much longer than its CSV
GLANCE = 100  # rows in which a sheet must show its table


def open_sheet(content: bytes, limits: Limits, wanted: str | None, remedy: str) -> tuple[str | None, Iterator[Row]]:
    """The sheet's name, if there was a choice, and its rows."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED * limits.size:
            raise refusal(f"it unpacks to over {UNPACKED * limits.megabytes} MB; save the table alone as CSV")
        if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in archive.namelist()):
            raise refusal("it is an archive or a spreadsheet other than xlsx; save the table as CSV or xlsx")
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which play no part
        sheets = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False).worksheets
    if wanted is None:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        found = [sheet for sheet in shown if _has_table(sheet)] or shown[:1]
        if len(found) > 1:
            names = listed(quoted(sheet.title) for sheet in found)
            raise refusal(f"several sheets hold a table ({names}); {remedy}", key="sheet")
    else:
        found = [sheet for sheet in sheets if folded(sheet.title) == folded(wanted)]
        if not found:
            names = listed(quoted(sheet.title) for sheet in sheets)
            raise refusal(f"it has no sheet {quoted(wanted)}; choose from {names}", key="sheet")
    return found[0].title if len(sheets) > 1 else None, _rows(found[0])


def _has_table(sheet: Any) -> bool:
    return sum(cell[:1].isdigit() for _, cells in islice(_rows(sheet), GLANCE) for cell in cells) > 1


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly, which would cut the table short
    rows = enumerate(sheet.iter_rows(values_only=True), 1)
    while True:
        with warnings.catch_warnings(action="ignore"):
            batch = list(islice(rows, GLANCE))
        if not batch:
            return
        yield from ((line, [written(value) for value in values]) for line, values in batch)
