"""Gate schedules of the least period: their search, their proof and their picture."""
