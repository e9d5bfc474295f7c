import io

import openpyxl
import pytest


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file and return its path."""

    def save(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def save_workbook(save):
    """Write sheets of rows, by name, to an xlsx file and return its path."""

    def save_workbook(**sheets):
        book, buffer = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(buffer)
        return save(buffer.getvalue(), "data.xlsx")

    return save_workbook
