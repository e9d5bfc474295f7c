"""The peak and the course of a closed SIR or SEIR epidemic."""
