"""The protection IC's test, on a bare board whose cells are simulated. `sequence` runs it."""
