"""The companion models."""
