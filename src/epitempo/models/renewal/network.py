"""The linear model behind both questions: stages joined by seasonal flows."""

from dataclasses import dataclass
from typing import NamedTuple

from epitempo.models.renewal.density import Density
from epitempo.season import Season


class Flow(NamedTuple):
    """Adds rate · season(t) · source(t) to its target. A loss is a flow from a stage to itself at a negative rate."""

    source: int
    target: int
    rate: float
    season: Season | None = None
    infects: bool = False
    """Whether R0 divides it."""


class Lag(NamedTuple):
    """Adds the source's past to its target: as it was `delay` ago, or averaged over a further wait."""

    source: int
    target: int
    delay: float
    wait: Density | None = None


@dataclass(frozen=True)
class Network:
    """What is added to a pool is its derivative; what is added to any other stage is its value."""

    pools: tuple[bool, ...]
    flows: tuple[Flow, ...]
    lags: tuple[Lag, ...]
    period: float
    generation: float
    """A typical time from one infection to the next."""

    @property
    def seasons(self) -> list[Season]:
        return list({id(flow.season): flow.season for flow in self.flows if flow.season is not None}.values())
