"""The driver of the JTM6002, a one-cell gauge with data flash, keys and SHA-1 authentication."""
