"""Diagnosis of a returned pack: read it through its seal, find its record, and say what is wrong with it."""
