"""What software adds to an engine's attempts: a finish by ordered statistics, and synthesis."""
