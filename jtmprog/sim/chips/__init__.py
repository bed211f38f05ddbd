"""Simulated gauges, their EEPROM and the protection ICs."""
