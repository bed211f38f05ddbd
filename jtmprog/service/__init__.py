"""The `Pack` class, and one-off work at the bench: raw commands, `doctor` and `bring-up`."""
