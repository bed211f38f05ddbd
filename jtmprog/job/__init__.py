"""One pack: `Pack`, the steps that make it, and their runner."""
