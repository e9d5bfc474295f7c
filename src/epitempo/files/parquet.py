"""Parquet files. The names count as line 1, as in a CSV of the same table."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from epitempo.files.cells import written
from epitempo.files.content import Limits, Row, quoted, refusal

UNPACKED = 4  # times the limit on a file's size
BATCH = 10_000  # rows


def rows(content: bytes, limits: Limits) -> Iterator[Row]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(content))
    layout, schema = file.metadata, file.schema_arrow
    groups = [layout.row_group(index) for index in range(layout.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    room = UNPACKED * limits.size
    if layout.num_rows > limits.rows or layout.num_rows * layout.num_columns > limits.cells:
        raise refusal(f"it has over {limits.rows:,} rows or {limits.cells:,} cells; keep only what is needed")
    if sum(chunk.total_uncompressed_size for chunk in chunks) > room:
        raise refusal(f"it unpacks to over {room // 10**6} MB; keep only what is needed")
    for field in schema:
        if pa.types.is_nested(field.type):
            raise refusal(f"column {quoted(field.name)} holds lists or records; give one value a cell")

    # One long text, stored once, may fill every row.
    longest = max((chunk.total_uncompressed_size for chunk in chunks if "BYTE_ARRAY" in chunk.physical_type), default=1)
    index = _range_index(schema)
    yield 1, [index["name"], *schema.names] if index else schema.names
    lines = count(2)
    for batch in file.iter_batches(min(BATCH, room // max(longest, 1)), use_threads=False):
        if (room := room - batch.nbytes) < 0:
            raise refusal(f"it unpacks to over {UNPACKED * limits.megabytes} MB; keep only what is needed")
        for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            line, cells = next(lines), [written(value) for value in values]
            if index:
                cells.insert(0, str(index["start"] + (line - 2) * index["step"]))
            yield line, cells if cells != [""] else ["NA"]  # a missing value is no blank line


def _range_index(schema: Any) -> dict[str, Any] | None:
    """pandas keeps an evenly spaced index, such as days, in the metadata alone."""
    indices = (schema.pandas_metadata or {}).get("index_columns", [])
    return next((index for index in indices if isinstance(index, dict) and isinstance(index["name"], str)), None)
