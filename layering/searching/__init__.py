"""The search: strategies that take turns at one board."""
