"""The keys that name a file, and the step that replaces them with what the file holds."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, ModelWrapValidatorHandler, model_validator

from epitempo.errors import InputError
from epitempo.files.content import Limits, current_bytes, naming
from epitempo.files.sheet import Sheet, open_sheet
from epitempo.inputs import Inputs

MAX_VALUES = 10_000  # a value an hour for a year
LIMITS = Limits(megabytes=10, rows=2 * MAX_VALUES, cells=500_000)
READING_KEYS = "file", "sheet", "column", "decimal", "day_first"


def _as_text(value: object) -> object:
    """YAML and the command line turn a name such as 2019 into a number."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Name = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | int)]


class Source(NamedTuple):
    """A file's contents, and how to read them."""

    name: str
    content: bytes
    sheet: str | None
    column: str | None
    decimal: str | None

    def open(self) -> Sheet:
        return open_sheet(self.content, LIMITS, self.sheet, self.decimal)

    def title(self, details: Iterable[str]) -> str:
        return ", ".join([self.name, *details])


@lru_cache(maxsize=256)
def _read(reader: Callable[..., dict[str, Any]], source: Source, *settings: object) -> dict[str, Any]:
    with naming(source.name):
        return reader(source, *settings)


class FromFile(Inputs):
    """Inputs that a file may fill. Once it is read they stand alone, and only `origin` tells of the file."""

    file: Path | None = None
    """A CSV, TSV, xlsx or Parquet file to read."""
    sheet: Name | None = None
    """The sheet of a workbook to use, if there is a choice."""
    origin: str | None = None
    """How the file was read; filled in for you."""

    @abstractmethod
    def _reader(self) -> tuple[Any, ...]:
        """The function that reads a `Source` into keys, and its further arguments."""

    @model_validator(mode="wrap")
    @classmethod
    def _read_file(cls, given: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        self = check(given)
        keys = {key: getattr(self, key, None) for key in READING_KEYS}
        if self.file is None:
            for key, value in keys.items():
                if value is not None:
                    raise InputError(f"{value!r} says how to read a file; give file too, or leave it out", key)
            return self
        for key in "values", "holidays":
            if getattr(self, key, None):
                raise InputError(f"give {key} or file, not both", key)
        path = self.file.expanduser() if self.file.parts[:1] == ("~",) else self.file
        source = Source(path.name, current_bytes(path, LIMITS), self.sheet, keys["column"], keys["decimal"])
        reader, *settings = self._reader()
        kept = {key: getattr(self, key) for key in self.model_fields_set if key not in keys}
        return check(kept | _read(reader, source, *settings))


class FromColumn(FromFile):
    column: Name | None = None
    """The column to use if there is a choice: its name, or its place from 1."""
    decimal: Literal[".", ","] | None = None
    """The file's decimal mark, if its numbers leave that open."""
