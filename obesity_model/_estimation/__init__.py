"""Transference rates from surveys, in NumPy and SciPy alone."""
