"""Drivers for the smart-battery (SBS) gauges, bq2060A and JT2002, and for the 24xx EEPROM that configures each."""
