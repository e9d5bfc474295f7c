"""What every answer has in common."""

from dataclasses import dataclass, fields
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
Texts = NDArray[np.str_]


@dataclass(frozen=True, kw_only=True)
class Result:
    """An answer. Its fields are numbers, flags, text or arrays of one length, and become a study's columns.

    A quantity that does not exist for the input is None (NaN within an array), with the reason in `notes`.
    """

    method: str
    """How the answer was computed."""
    error_estimate: float
    """The estimated error of the main output, in the sense that each question states."""
    notes: tuple[str, ...] = ()
    """Why a quantity is missing, and how each file was read."""

    def __post_init__(self) -> None:
        array = np.ndarray  # looked up once: NumPy's attributes are slow to fetch
        for value in vars(self).values():
            if type(value) is array:
                value.flags.writeable = False

    def to_dict(self) -> dict[str, Any]:
        """The fields by name: the question's own first, then method, error estimate and notes."""
        return {name: getattr(self, name) for name in self._names()}

    def to_frame(self) -> "pd.DataFrame":
        """One row, or one for each element of the arrays."""
        pd = import_module("pandas")  # by name, so that its version is no part of what makes a result stale
        columns = self.to_dict() | {"notes": " ".join(self.notes)}
        has_rows = any(isinstance(value, np.ndarray) for value in columns.values())
        return pd.DataFrame(columns, index=None if has_rows else [0])

    @classmethod
    def _names(cls) -> list[str]:
        names, common = [field.name for field in fields(cls)], len(fields(Result))
        return names[common:] + names[:common]
