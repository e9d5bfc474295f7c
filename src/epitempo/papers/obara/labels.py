"""Axis labels that the figures share."""

DELAY = r"Delay $\tau$ (infectious periods)"
TIME = "Time (infectious periods)"
SENSITIVITY = r"Sensitivity $\alpha$"
INFECTED = "Infected (% of population)"
