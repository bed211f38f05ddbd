"""Gauge studies (measurement system analysis): reading their CSV, analysing it, and the page of results."""
