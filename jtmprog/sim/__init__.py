"""Simulated chips, cells, bench and faults, and an emulation of each adapter."""
