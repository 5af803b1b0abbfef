"""A circuit in time: its rounds, and the windows that slide over them."""
