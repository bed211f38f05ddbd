"""The smart-battery gauges, bq2060A and JT2002, and the 24xx EEPROM that configures each."""
