"""Reading and writing files: YAML, units, tables, encodings and file types."""
