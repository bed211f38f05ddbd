"""The operator's screen, keyboard and words."""
