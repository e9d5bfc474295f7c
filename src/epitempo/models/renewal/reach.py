"""How far back each panel must look. On a fine mesh, following every wait to its end would cost panels²."""

from typing import NamedTuple

import numpy as np

from epitempo.models.renewal.network import Network
from epitempo.result import Floats

SMALL = 160  # panels on which every wait is simply followed to its horizon
NEAREST = 64  # panels followed while the mesh is still too coarse to tell


class Profile(NamedTuple):
    """The log of each stage on each panel of a mesh, and its rise over one period."""

    mesh: Floats
    logs: Floats
    rise: float


def reaches(network: Network, mesh: Floats, profile: Profile | None, margin: float) -> dict[int, Floats]:
    """For each lag with a random wait, the wait beyond which a panel draws less than e^−margin of its value."""
    period, panels = network.period, len(mesh) - 1
    found = {}
    for index, (source, target, delay, wait) in enumerate(network.lags):
        if wait is None:
            continue
        horizon = wait.horizon(period)
        found[index] = np.full(panels, horizon)
        if panels <= SMALL or wait.bounded or delay + horizon > 2 * period:
            continue
        bulk = wait.mean + wait.sd
        if profile is None:
            unrolled = np.append(mesh[:-1] - period, mesh)
            found[index] = np.minimum(mesh[:-1] - unrolled[panels - NEAREST :][:panels] + 2 * bulk, horizon)
            if wait.sd > wait.mean:  # then fast growth is carried by the shortest waits alone
                found[index] = mesh[:-1] - unrolled[panels - NEAREST :][:panels]
            continue
        turns = np.arange(-2, 1)[:, None]
        starts = np.ravel(profile.mesh[:-1] + turns * period)
        highest = np.maximum.accumulate(np.ravel(profile.logs[:, source] + turns * profile.rise))
        own = profile.logs[np.searchsorted(profile.mesh, mesh[:-1], side="right") - 1, target]
        waits = np.geomspace(1e-7 * horizon, horizon, 100)
        tails = np.maximum.accumulate((wait.log(waits) + np.log(waits))[::-1])[::-1]
        latest = np.searchsorted(starts, mesh[1:, None] - delay - waits, side="right") - 1
        felt = tails + highest[latest.clip(0)] > own[:, None] - margin
        found[index] = waits[felt.sum(axis=1).clip(max=len(waits) - 1)]
    return found
