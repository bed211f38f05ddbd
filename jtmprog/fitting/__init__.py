"""Fitting a golden image to discharge logs of its cells.

A file is opened as `tables`, its heading is found by `columns`, and `logs` reads its rows with `numbers`. `signs` says
which way the current flows, and `discharges` cuts out each whole discharge; `survey` does all that for a list of files.
`fit` then chooses the fields' values with `thresholds`, `rewrite` puts them into the image's text, and `plot` draws.
"""
