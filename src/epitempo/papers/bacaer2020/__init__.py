"""Bacaër (2020): the date of the SIR peak."""
