"""Waves from a delayed behavioural response."""
