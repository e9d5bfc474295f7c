"""The weights of an interval, from a file."""

import math
from typing import Any

from epitempo.files import labels
from epitempo.files.cells import Kind
from epitempo.files.content import listed, refusal
from epitempo.files.series import Clock, read_series
from epitempo.files.source import MAX_VALUES, Source

EXPECTED = "a distribution, with one weight for each day, and not a list of cases"
FIRST_YEAR = 1900
SUMS_TO_ONE = 1e-6  # nearer than this, rescaling is not worth a word


def read_interval(source: Source, first: float | None, step: float | None) -> dict[str, Any]:
    """The keys of a `Table`. `first` and `step` are None unless the user gave them."""
    series = read_series(source.open(), source.column, source.decimal, EXPECTED)
    if series.calendar:
        raise refusal(f"its rows are dates, months or weekdays; it should hold {EXPECTED}")
    clock, values, remarks = series.clock, series.values, series.remarks
    if clock and first is not None and _may_be_counter(clock):
        clock = None
    if clock:
        values, first, step = _on_days(clock, values, first, step, remarks)
        days = f"from {clock.column}" if clock.column.name else "from the file"
    elif first is None:
        cause = "its only labels count rows, whatever the first day" if series.counted else "it has no column of days"
        raise refusal(f"{cause}; set first to the day of the first weight, usually 0 or 1", key="first")
    else:
        step, days = step or 1.0, "counted from first"
    if len(values) > MAX_VALUES:
        raise refusal(f"it has {len(values):,} weights; give {MAX_VALUES:,} at most")
    shares = [value / max(values) for value in values]
    mean = first + step * math.fsum(place * share for place, share in enumerate(shares)) / math.fsum(shares)
    spaced = "" if step == 1 else f" in steps of {step:g}"
    origin = (
        f"{source.title(series.details)}: {len(values)} weights on days {first:g} to "
        f"{first + step * (len(values) - 1):g}{spaced} ({days}), with mean {mean:.4g}."
    )
    origin = " ".join([origin, *rescaling(values), *remarks, *_doubts(values)])
    return {"values": tuple(values), "first": first, "step": step, "origin": origin}


def rescaling(values: list[float] | tuple[float, ...]) -> tuple[str, ...]:
    total = sum(values)
    return () if abs(total - 1) <= SUMS_TO_ONE else (f"The weights sum to {total:.7g} and were rescaled to sum to 1.",)


def _may_be_counter(clock: Clock) -> bool:
    """With no header, nothing tells days from a row counter, so `first` decides."""
    nameless = clock.column.name is None and clock.column.kind is Kind.NUMBER
    return nameless and clock.spacing == (1, list(range(len(clock.times)))) and clock.times[0] in (0, 1)


def _on_days(
    clock: Clock, values: list[float], first: float | None, step: float | None, remarks: list[str]
) -> tuple[list[float], float, float]:
    """The weights on an even grid, with its first day and its step."""
    column, earliest = clock.column, min(clock.times)
    if earliest < 0:
        raise refusal(
            f"day {earliest:g} is negative, and nobody infects before being infected; use the generation interval, "
            "or drop those days",
            column.lines[clock.times.index(earliest)],
        )
    if earliest > max(FIRST_YEAR, max(clock.times) / 2):
        raise refusal(f"column {column} starts at {earliest:g}, like dates or years; it should hold {EXPECTED}")
    if first is not None and not math.isclose(first, earliest):
        raise refusal(
            f"column {column} starts on day {earliest:g}, not {first:g}; leave first out, and use shift to add a delay",
            key="first",
        )
    step = step or clock.spacing.step
    stride = clock.spacing.step / step if len(values) > 1 else 1
    if not 0.5 < stride <= MAX_VALUES or abs(stride - round(stride)) > 1e-3:
        raise refusal(f"the days in column {column} are {clock.spacing.step:g} apart; leave step out", key="step")
    given = {place * round(stride): value for place, value in zip(clock.spacing.places, values, strict=True)}
    if max(given) >= MAX_VALUES:
        raise refusal(f"its days span over {MAX_VALUES:,} steps of {step:g}; give fewer, evenly spaced")
    if missing := [f"{earliest + place * step:g}" for place in range(max(given)) if place not in given]:
        remarks.append(f"Days that are not listed have weight 0: {listed(missing)}.")
    if labels.is_named(clock.word, labels.STEPS, labels.MONTHS):
        remarks.append("Its times are not converted: they are taken in your unit of time.")
    return [given.get(place, 0.0) for place in range(max(given) + 1)], earliest, step


def _doubts(values: list[float]) -> list[str]:
    """Signs that valid weights were meant as something else."""
    if len(values) > 4 and values == sorted(values) and values[0] < values[-1] / 2:
        return ["The weights never fall: if they are cumulative, give their differences instead."]
    if len(values) > 4 and math.isclose(values[-1], sum(values[:-1]), rel_tol=1e-3):
        return ["The last weight is the sum of the others: if it is a total, delete it."]
    return []
