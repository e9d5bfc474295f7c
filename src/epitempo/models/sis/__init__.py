"""Extinction of a stochastic SIS epidemic under seasons."""
