"""Pack keys, signatures, and files that hold secrets."""
