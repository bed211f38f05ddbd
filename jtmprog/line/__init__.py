"""Many packs: scans, a station, and its fixtures with their threads."""
