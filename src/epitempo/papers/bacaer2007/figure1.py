"""R0 against the latent period."""

import pandas as pd
from matplotlib.figure import Figure

from epitempo.papers.bacaer2007.curves import against_latency


def draw(latency: pd.DataFrame) -> Figure:
    return against_latency(latency, "r0", "$R_0$", threshold=1)
