"""Findings and charts of the companion models."""
