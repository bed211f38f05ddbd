"""Bench instruments: meters, sources and relays, and the protection-IC test that uses them."""
