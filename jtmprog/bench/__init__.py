"""Meters and sources, and the protection-IC test."""
