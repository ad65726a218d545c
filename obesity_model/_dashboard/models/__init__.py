"""The pages under "More models"."""
