"""The scenario, and its forms as a file and as a link."""
