"""A question: checked inputs, a solver and a typed result, behind one keyword call."""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar, cast, overload

from epitempo.inputs import Inputs
from epitempo.result import Result


class QuestionInputs(Inputs):
    """A question's inputs. Whatever can be refused without solving is refused here, so before any job starts."""

    def cost(self) -> float:
        """Expected seconds of solving, to within a small factor; it sizes a study's chunks."""
        return 1e-3

    def rows(self) -> int:
        """Expected rows of the result; it keeps a chunk within its memory."""
        return 1


P = ParamSpec("P")
Q = TypeVar("Q", bound=QuestionInputs)
R = TypeVar("R", bound=Result, covariant=True)


class Question(Generic[P, R]):
    """A function whose keyword arguments are the fields of `inputs`."""

    __name__: str

    def __init__(self, inputs: type[QuestionInputs], solve: Callable[[Any], R]) -> None:
        self.inputs = inputs
        self.solve = solve
        self.result: type[Result] = solve.__annotations__["return"]
        update_wrapper(self, solve, assigned=("__module__", "__name__", "__qualname__", "__doc__"))

    @overload
    def __call__(self, *unnamed: P.args, **values: P.kwargs) -> R: ...
    @overload
    def __call__(self, **values: object) -> R: ...  # mappings in place of typed objects
    def __call__(self, *unnamed: Any, **values: Any) -> R:
        if unnamed:
            raise TypeError(f"{self.__name__} takes its inputs by name, as name=value")
        return self.solve(self.inputs.parse(values))

    @property
    def __signature__(self) -> inspect.Signature:
        parameters = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=inspect.Parameter.empty if field.is_required() else field.default,
            )
            for name, field in self.inputs.model_fields.items()
        ]
        return inspect.Signature(parameters, return_annotation=self.result)

    def __reduce__(self) -> str:  # pickled by name, as a function is, for process pools
        return self.__name__

    def __repr__(self) -> str:
        return f"<question {self.__name__}{self.__signature__}>"


def question(inputs: Callable[P, Q]) -> Callable[[Callable[[Q], R]], Question[P, R]]:
    """Turn ``solve(inputs) -> Result`` into a question."""
    return lambda solve: Question(cast(type[QuestionInputs], inputs), solve)
