"""config → grid: a row a point. This stage alone reads the user's files; its `call` column holds what they said."""

import itertools
import json
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from epitempo import distribution, season
from epitempo.inputs import by_shape
from epitempo.pipeline import store
from epitempo.pipeline.config.points import Point, Points, flat, with_files
from epitempo.pipeline.job import Job

GROUP = 2048  # points; a call may hold 10,000 values
SHOWN_READINGS = 24


def run(job: Job) -> None:
    step, folder = job.step, Path(job.step.hints["folder"])
    kinds: dict[str, str] = step.hints["inputs"]
    readings: dict[str, dict[str, Any]] = {}

    @lru_cache(maxsize=256)
    def read(mapping: str) -> Point:
        given = json.loads(mapping)
        shape = by_shape({**season.SHAPES, **distribution.SHAPES}, given | {"file": folder / given["file"]})
        values = shape.model_dump(mode="json", exclude_none=True)
        if len(readings) <= SHOWN_READINGS:
            name = ", ".join(str(given[key]) for key in ("file", "sheet", "column") if given.get(key) is not None)
            readings.setdefault(name, values)
        return values

    def tables() -> Iterator[pa.Table]:
        points = iter(Points(step.parameters, folder))
        for start in itertools.count(0, GROUP):
            if not (batch := list(itertools.islice(points, GROUP))):
                return
            rows = list(map(flat, batch))
            if step.files:
                batch = [with_files(point, lambda mapping: read(json.dumps(mapping))) for point in batch]
            columns = {name: _column([row.get(name) for row in rows], kind) for name, kind in kinds.items()}
            numbers = pa.array(range(start, start + len(batch)), pa.int64())
            yield pa.table({"point": numbers, **columns, "call": pa.array(map(json.dumps, batch), pa.string())})

    job.details["points"] = store.write(job.outputs[0], tables(), job.about(), GROUP)
    job.details["readings"] = dict(itertools.islice(readings.items(), SHOWN_READINGS))
    job.details["more_readings"] = len(readings) > SHOWN_READINGS


def _column(values: list[Any], kind: str) -> pa.Array:
    if kind == "str":  # a list, or a number among words, is kept as JSON
        values = [value if value is None or type(value) is str else json.dumps(value) for value in values]
    elif kind == "float":
        values = [value if value is None else float(value) for value in values]
    return pa.array(values, store.TYPES[kind])
