"""The figures of a user's study. Each module has ``draw(job)``."""
