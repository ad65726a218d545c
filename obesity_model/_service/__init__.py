"""Scenario in, results out: the only layer that caches."""
