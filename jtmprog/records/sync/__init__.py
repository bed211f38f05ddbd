"""Sync between a station and the central database."""
