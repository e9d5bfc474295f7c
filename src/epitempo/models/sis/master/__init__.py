"""The master equation: exact decay rates and mean times, for `extinction`."""
