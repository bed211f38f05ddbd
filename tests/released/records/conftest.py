from tests.records.postgres import server  # noqa: F401
