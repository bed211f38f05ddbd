"""Yield reports, control charts, gauge studies, certificates and exports, and the kit that every HTML page uses."""
