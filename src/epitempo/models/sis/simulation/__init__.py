"""Simulation event by event, for `extinction_times`."""
