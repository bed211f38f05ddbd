"""`jtmprog qualify`: experiments on a bare board that show whether a golden image does what it says."""
