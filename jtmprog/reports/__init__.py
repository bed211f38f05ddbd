"""Yield reports, control charts, certificates and exports, made from the records."""
