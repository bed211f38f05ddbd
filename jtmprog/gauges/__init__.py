"""One driver a chip, behind the `Gauge` protocol."""
