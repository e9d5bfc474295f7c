"""Bacaër (2015): the stochastic SIS model in a periodic environment."""
