"""Bus protocols (I2C, SMBus, SWI and HDQ16), the adapters that carry them, and traces of their traffic."""
