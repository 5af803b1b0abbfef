"""Sliding windows over any engine."""
