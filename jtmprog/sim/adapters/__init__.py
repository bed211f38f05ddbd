"""Emulated adapters, and the plain buses that skip them."""
