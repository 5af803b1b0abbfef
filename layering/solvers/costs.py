"""What the solvers' work costs."""

OPERATIONS_PER_SECOND = 5e8
"""Converts the loops' counts of elementary steps to nominal seconds, which do not depend on the machine."""
