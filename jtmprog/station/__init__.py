"""A test station: its file, fixtures, scanner, hooks and trusted keys."""
