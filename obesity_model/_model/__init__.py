"""The aging chains and levers, in NumPy alone."""
