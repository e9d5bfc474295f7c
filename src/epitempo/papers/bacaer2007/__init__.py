"""Bacaër and Ouifki (2007): growth rate and R0 with a periodic factor."""
