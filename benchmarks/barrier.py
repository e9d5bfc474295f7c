"""The barrier over Figure 2's amplitudes, beside Godunov's scheme on the paper's grid."""

import numpy as np
from timing import Row, best_time, faster

import epitempo
from epitempo.models.sis.action import godunov

TRANSMISSION, RECOVERY = 20.0, 5.0
SEASONS = [epitempo.Cosine(period=1, amplitude=amplitude) for amplitude in np.linspace(0, 1, 21)]
SPACE_STEP, TIME_STEP = 0.002, 0.0002
SIZES = np.array([200, 300, 400, 600, 800])
CHECKED = slice(4, None, 4)  # the amplitudes at which errors are measured


def ours() -> list[float]:
    return [epitempo.barrier(transmission=TRANSMISSION, recovery=RECOVERY, season=season).barrier for season in SEASONS]


def theirs() -> list[float]:
    # The scheme alone: `method="godunov"` would also find the least action, to measure its error.
    return [godunov.solve(TRANSMISSION, RECOVERY, season, SPACE_STEP, TIME_STEP).barrier for season in SEASONS]


def reference(season: epitempo.Season) -> float:
    """C from the master equation, by fitting −log(−λ₁) = CN + c₀ + c₁/N + c₂/N² + c₃/N³."""
    rates = [
        epitempo.extinction(population=N, transmission=TRANSMISSION, recovery=RECOVERY, season=season).log_decay_rate
        for N in SIZES
    ]
    return float(np.polyfit(1 / SIZES, -np.array(rates) / SIZES, len(SIZES) - 1)[-1])


def rows() -> list[Row]:
    exact = np.array([reference(season) for season in SEASONS[CHECKED]])
    measured = [
        (best_time(work), float(np.abs(np.array(work())[CHECKED] / exact - 1).max())) for work in (ours, theirs)
    ]
    return [faster("C over 21 amplitudes", measured[0], "Godunov's scheme, Δx = 0.002, Δt = 0.0002", measured[1], 10)]
