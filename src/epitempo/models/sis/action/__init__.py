"""The least action of the SIS epidemic under a season, and its approximations.

Bacaër (2015), On the stochastic SIS epidemic model in a periodic environment, J. Math. Biol. 71, 491–511.
"""
