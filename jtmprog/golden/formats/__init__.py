"""Other files that hold a pack's settings: sheets and EEPROM dumps."""
