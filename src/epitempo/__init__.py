"""The timing of epidemics: how fast they grow, when they peak, when they come in waves and when they die out.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"

# Names load on first use, so that `import epitempo` and `epitempo --help` cost nothing.
_HOMES = {
    "errors": ("InputError", "SolverError"),
    "season": ("Season", "Cosine", "Fourier", "Steps", "Smooth", "Calendar"),
    "distribution": ("Distribution", "Exponential", "Gamma", "Lognormal", "Weibull", "Uniform", "Sum", "Table"),
    "models.renewal.growth": ("growth", "Growth"),
    "models.renewal.threshold": ("threshold", "Threshold", "Infection", "Transition"),
    "models.sir.peak": ("peak", "Peak"),
    "models.sir.epidemic": ("epidemic", "Epidemic"),
    "models.waves.stability": ("stability", "Stability"),
    "models.waves.switches": ("switches", "Switches"),
    "models.waves.trajectory": ("trajectory", "Trajectory"),
    "models.sis.extinction": ("extinction", "Extinction"),
    "models.sis.barrier": ("barrier", "Barrier"),
    "models.sis.extinction_times": ("extinction_times", "ExtinctionTimes"),
}
_HOME_OF = {name: f"{__name__}.{module}" for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # type checkers read __init__.pyi

    def __getattr__(name: str) -> object:
        if name not in _HOME_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(_HOME_OF[name]), name)
        return found
