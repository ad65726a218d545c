"""Charts and tables of how the methods perform."""
