"""The engine for the split model."""
