"""The integral of the paper's appendix, by quadrature."""

import math
from dataclasses import dataclass

from epitempo.inputs import Positive
from epitempo.question import QuestionInputs, question
from epitempo.result import Result

SPAN = 40.0  # the integrand is below e^(−u)


class AppendixInputs(QuestionInputs):
    frequency: Positive
    """λ."""


@dataclass(frozen=True, kw_only=True)
class Appendix(Result):
    """`error_estimate` is absolute."""

    integral: float
    """∫ e^(iλu) e^u/(1 + e^u)² du over the whole line."""


@question(AppendixInputs)
def appendix(inputs: AppendixInputs) -> Appendix:
    """The Fourier transform of the logistic density."""
    from scipy.integrate import quad

    integral, error = quad(
        lambda u: 1 / (1 + math.cosh(u)), 0, SPAN, weight="cos", wvar=inputs.frequency, epsabs=1e-12, epsrel=0
    )
    return Appendix(integral=integral, method="QUADPACK", error_estimate=error)
