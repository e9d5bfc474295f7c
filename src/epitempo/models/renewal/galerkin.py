"""R0 and the growth rate of a periodic network: Newton's method on log μ, on a mesh that is refined as it goes.

log μ is convex and falling in both log R and r, as the log of any positive operator's spectral radius is when its
entries are sums of exponentials. So it has one root, which Newton's method finds from anywhere; and since only the
dominant eigenfunction is positive, checking its sign shows that the root is the right one.
"""

import math

import numpy as np

from epitempo.errors import SolverError
from epitempo.models.renewal import mesh as meshes
from epitempo.models.renewal.edges import TooLarge
from epitempo.models.renewal.estimate import Estimate, tolerance
from epitempo.models.renewal.network import Network
from epitempo.models.renewal.perron import RESIDUAL
from epitempo.models.renewal.reach import Profile, reaches
from epitempo.models.renewal.system import State, System
from epitempo.result import Booleans

AIM = 0.1  # of the tolerance
MAX_STEPS = 200
MARGINS = (50.0, 35.0)  # e-folds of a wait's tail that are followed, and that must turn out to have been
NARROWEST = 1e-10  # of the period
DEEPEST = -50_000  # a log μ that would take more panels to undo than fit in memory
LOG_RANGE = 600.0  # |log R0| beyond which doubles overflow


def log_r0(network: Network, rate: float, guess: float) -> Estimate:
    """The log of the number that, dividing every infection, makes the growth rate `rate`."""
    return _root(network, guess, rate)


def growth_rate(network: Network, guess: float, floor: float = -np.inf) -> Estimate:
    """The growth rate, which is known to exceed `floor`."""
    return _root(network, guess, None, floor)


def _root(network: Network, unknown: float, rate: float | None, floor: float = -np.inf) -> Estimate:
    allowed = tolerance(network.seasons)
    best = Estimate(math.nan, math.inf)
    search = _Search(network, unknown, rate, floor)
    try:
        for _ in range(MAX_STEPS):
            if found := search.step(AIM * allowed):
                if search.done:
                    best = found
                    break
                best = min(best, found, key=lambda estimate: estimate.error)
        limit = "it does not settle"
    except TooLarge as error:
        limit = str(error)
    if best.error <= allowed:
        return best
    raise SolverError(
        f"{'the growth rate' if rate is None else 'R0'} could not be found to {allowed:g}: {limit}. The epidemic "
        "changes too often or too fast within one period; shorten the period, or smooth the season or the interval"
    )


class _Search:
    """The unknown is log R if `rate` is given, and otherwise the growth rate at R = 1."""

    def __init__(self, network: Network, unknown: float, rate: float | None, floor: float) -> None:
        self.network, self.unknown, self.rate, self.floor = network, unknown, rate, floor
        self.breaks = meshes.breaks(network)
        self.mesh = meshes.first(network, self.breaks)
        self.system: System | None = None
        self.profile: Profile | None = None
        self.stride = 0.5
        self.done = False

    def step(self, aim: float) -> Estimate | None:
        """Refine the mesh, or move the unknown, or both. Returns an estimate if this step can vouch for one."""
        network = self.network
        if self.system is None:
            self.system = System(network, self.mesh, self.breaks, reaches(network, self.mesh, self.profile, MARGINS[0]))
        system = self.system
        log_r0, rate = (0.0, self.unknown) if self.rate is None else (self.unknown, self.rate)
        if (steep := system.too_steep(log_r0)).any():
            self._split(steep)
            return None
        state = system.state(rate)
        slope = state.by_rate if self.rate is None else state.by_log_r0
        if not (state.positive and slope > 0 and state.errors.sum() < 0.1 * system.panels):
            self._split(state.errors >= min(0.01, state.errors.max() / 100))
            return None

        rise = rate * network.period + state.mode.log_multiplier
        self.profile = Profile(self.mesh, state.mode.scales.reshape(system.panels, -1), rise)
        needed = reaches(network, self.mesh, self.profile, MARGINS[1])
        if not (followed := all((needed[lag] <= reach).all() for lag, reach in system.reaches.items())):
            self.system = None
        elif self.rate is not None and state.mode.log_multiplier < DEEPEST:
            raise SolverError(
                f"R0 is all but 0: over a period infections fall by e^{state.mode.log_multiplier:.0f}, too far to "
                "follow. Give the season some transmission in its dry spell, or the interval a longer tail"
            )

        unit = 1.0 if self.rate is not None else max(abs(rate), 1 / network.generation)
        # A small growth rate is still wanted to its own first digits.
        goal = aim * (1.0 if self.rate is not None else max(abs(rate), 0.1 / network.generation))
        change, error = state.mode.log_multiplier / slope, state.errors.sum() / slope
        remaining = abs(max(change, self.floor - self.unknown))
        if error > max(goal, 0.01 * remaining if remaining > 1e-3 * unit else 0):
            self._refine(state, slope * max(goal, min(1e-6 * remaining, error)))
        self._move(change)
        self.done = followed and error <= goal and remaining <= goal / 10
        rounding = (max(state.mode.residual, RESIDUAL) * 4 + 1e-14 * system.panels) / slope + 1e-12 * unit
        return Estimate(self.unknown, (error + 2 * remaining + rounding) / unit) if followed else None

    def _move(self, change: float) -> None:
        if self.rate is None:
            self.unknown += max(change, 0.95 * (self.floor - self.unknown))
            return
        # Newton's method overshoots downwards, to an R so small that the mesh would be refined for nothing.
        if change < -self.stride:
            change, self.stride = -self.stride, 1.5 * self.stride
        self.unknown += change
        if abs(self.unknown) > LOG_RANGE:
            raise SolverError(f"R0 is {'below' if self.unknown < 0 else 'above'} e^{self.unknown:.0f}, out of range")

    def _refine(self, state: State, goal: float) -> None:
        """Leave whole the best panels, as many as fit in half the error allowed."""
        ranked = np.sort(state.errors)
        self._split(state.errors >= ranked[np.searchsorted(np.cumsum(ranked), goal / 2)])

    def _split(self, chosen: Booleans) -> None:
        chosen = chosen & (np.diff(self.mesh) > NARROWEST * self.network.period)
        if not chosen.any():
            raise TooLarge(f"it needs panels narrower than {NARROWEST:g} of the period")
        self.mesh, self.system = meshes.split(self.mesh, chosen, self.breaks), None
