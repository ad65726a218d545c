"""Read and validate tables: the only layer that knows file layouts."""
