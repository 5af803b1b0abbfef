"""Error floors: counting the small errors that fail, estimating low rates, and choosing a sequence."""
