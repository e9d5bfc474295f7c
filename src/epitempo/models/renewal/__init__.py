"""Growth rate and R0 under seasons: the renewal equation and linear compartment models."""
