"""Drivers for the gauge chips. Each implements `Gauge`."""
