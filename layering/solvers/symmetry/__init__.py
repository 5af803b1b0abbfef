"""Automorphisms of the conflict graph."""
