"""Convert golden images to and from parameter sheets and EEPROM dumps, and compare them."""
