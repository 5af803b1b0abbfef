"""Many codes under one noise and one decoder: their order, and the threshold of a family."""
