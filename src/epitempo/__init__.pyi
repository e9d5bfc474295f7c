# What type checkers see of the names that __init__.py loads on first use.

from epitempo.distribution import Distribution, Exponential, Gamma, Lognormal, Sum, Table, Uniform, Weibull
from epitempo.errors import InputError, SolverError
from epitempo.models.renewal.growth import Growth, growth
from epitempo.models.renewal.threshold import Infection, Threshold, Transition, threshold
from epitempo.models.sir.epidemic import Epidemic, epidemic
from epitempo.models.sir.peak import Peak, peak
from epitempo.models.sis.barrier import Barrier, barrier
from epitempo.models.sis.extinction import Extinction, extinction
from epitempo.models.sis.extinction_times import ExtinctionTimes, extinction_times
from epitempo.models.waves.stability import Stability, stability
from epitempo.models.waves.switches import Switches, switches
from epitempo.models.waves.trajectory import Trajectory, trajectory
from epitempo.season import Calendar, Cosine, Fourier, Season, Smooth, Steps

__version__: str
__all__ = [
    "Barrier",
    "Calendar",
    "Cosine",
    "Distribution",
    "Epidemic",
    "Exponential",
    "Extinction",
    "ExtinctionTimes",
    "Fourier",
    "Gamma",
    "Growth",
    "Infection",
    "InputError",
    "Lognormal",
    "Peak",
    "Season",
    "Smooth",
    "SolverError",
    "Stability",
    "Steps",
    "Sum",
    "Switches",
    "Table",
    "Threshold",
    "Trajectory",
    "Transition",
    "Uniform",
    "Weibull",
    "barrier",
    "epidemic",
    "extinction",
    "extinction_times",
    "growth",
    "peak",
    "stability",
    "switches",
    "threshold",
    "trajectory",
]
