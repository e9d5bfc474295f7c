"""Obara: stability of an epidemic model with a delayed change of behaviour."""
