"""`study run`: the plan of a gauge study, its file of readings, and the line that takes them."""
