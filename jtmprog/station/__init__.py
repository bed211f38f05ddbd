"""The station file, and its fixtures, scanner, hooks and trusted keys."""
