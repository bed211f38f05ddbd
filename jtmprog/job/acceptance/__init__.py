"""Acceptance limits: whether the cells and readings of a pack are good."""
