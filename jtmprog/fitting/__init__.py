"""Fit a golden image to discharge logs of its cells.

`log_survey` takes each file through these steps:

1. `columns` finds the heading, `log_rows` parses the rows, and `logs` converts them to seconds, mV and mA.
2. `counter_choice` picks the charge counter, and `unit_check` tests the units against it and the wall clock.
3. `discharge_finder` cuts out each discharge. `cross_check` verifies its charge, and `full_charge` its start.
4. `outliers` compares the discharges of all logs.

`fit` then chooses the values, `yaml_rewrite` puts them into the image, and `report` and `plot` show them.
"""
