"""The questions by name, for the command line and for studies."""

import re
from importlib import import_module
from typing import TYPE_CHECKING, Any

from epitempo import sources
from epitempo.errors import InputError, suggest

if TYPE_CHECKING:
    from epitempo.question import Question

# Each question's model, and what it answers.
QUESTIONS = {
    "growth": ("renewal", "R0 and the growth rate, for a generation interval under a season"),
    "threshold": ("renewal", "R0 and the growth rate of a seasonal compartment model"),
    "peak": ("sir", "the date and height of an SIR or SEIR peak, and the final size"),
    "epidemic": ("sir", "the curves of an SIR or SEIR epidemic"),
    "stability": ("waves", "whether a delayed response leaves the steady state stable"),
    "switches": ("waves", "the delays at which stability changes"),
    "trajectory": ("waves", "the course of an epidemic with a delayed response"),
    "extinction": ("sis", "the rate and mean time of extinction of a stochastic SIS epidemic"),
    "barrier": ("sis", "the exponent C in a mean extinction time of e^(CN)"),
    "extinction_times": ("sis", "simulated extinction times"),
}


def module_of(name: str) -> str:
    """The module that defines a question. ``paper.name`` is a computation that only that paper needs."""
    if name in QUESTIONS:
        return f"epitempo.models.{QUESTIONS[name][0]}.{name}"
    if re.fullmatch(r"\w+\.\w+", name, re.ASCII) and sources.path_of(module := f"epitempo.papers.{name}"):
        return module
    raise InputError(f"{name!r} is not a question; {suggest(name, QUESTIONS)}", "question")


def find(name: str) -> "Question[..., Any]":
    from epitempo.question import Question

    found = getattr(import_module(module_of(name)), name.rpartition(".")[2], None)
    if not isinstance(found, Question):
        raise InputError(f"{name!r} is not a question; {suggest(name, QUESTIONS)}", "question")
    return found
