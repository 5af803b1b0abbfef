"""Detectors in and observables out: for one block, for windows, and for rounds as they come."""
