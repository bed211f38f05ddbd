"""Emulated bus adapters, and direct buses that connect a simulated pack with no adapter."""
