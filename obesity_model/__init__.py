"""Explore obesity policy with a system-dynamics aging chain."""
