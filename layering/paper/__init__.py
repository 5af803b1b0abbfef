"""The paper's product theorems, covers and latency model."""
