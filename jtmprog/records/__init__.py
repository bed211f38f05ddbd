"""What happened to each pack, and reports on it."""
