"""The counts of a simulation: their statistics, their pooling and their file."""
