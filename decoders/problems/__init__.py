"""What is decoded, and under what noise. `resolving` says it once, and all else takes its answer."""
