"""Tests of the models, and their comparisons with published and observed figures."""
