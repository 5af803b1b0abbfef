"""Heavy layers, that is, weighted independent sets."""
