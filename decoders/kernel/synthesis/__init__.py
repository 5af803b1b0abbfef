"""Making one light answer out of the parts of several."""
