"""Simulated meters and sources."""
