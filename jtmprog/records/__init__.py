"""Production records: their storage, queries, sync with the central database, and each pack's disposition."""
