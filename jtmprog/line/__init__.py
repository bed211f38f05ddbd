"""The steps that make one pack; scanning; a station and its fixtures."""
