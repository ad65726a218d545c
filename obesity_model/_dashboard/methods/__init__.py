"""The page "Methods and evidence"."""
