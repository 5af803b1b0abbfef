"""Searching on several cores. Strategies spend much of their time in Python, so workers are processes."""
