"""Users' files, as people save them, read into seasons, intervals and scenarios."""
