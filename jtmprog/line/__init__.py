"""A production line: scans, a worker for each fixture, and pack presence."""
