"""The ways to find covers and bounds. Each module has one generator, `run(board)`; see `scheduling`."""
