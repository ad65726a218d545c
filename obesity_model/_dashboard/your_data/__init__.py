"""The page that loads a user's own survey."""
