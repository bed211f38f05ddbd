"""Simulated chips, cells, bench and faults, and an emulated FTDI adapter."""
