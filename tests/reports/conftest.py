from tests.records.conftest import clock, server, store  # noqa: F401
