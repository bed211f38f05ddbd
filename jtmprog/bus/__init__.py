"""SMBus and single-wire framing, the MPSSE encoder, and traces."""
