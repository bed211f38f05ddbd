"""Connection parameters and server settings for the central PostgreSQL database, taken from its URL.

Nothing here outlasts a transaction, so a pooler such as PgBouncer may give each transaction a different server
session. Server settings are applied at the start of each transaction, and no statement is prepared.
"""

import os
import re
from typing import Any

import sqlalchemy as sa

from jtmprog.errors import BadInput, StoreError
from jtmprog.records.database_url import SERVER_SETTINGS

_CONNECT_SECONDS = 2
# A dead network must be noticed in seconds. TCP's own defaults take minutes.
_DEFAULT_PARAMETERS = {"keepalives_idle": 2, "keepalives_interval": 1, "keepalives_count": 2}
# A station that goes silent in a transaction must not keep its locks from the others.
_DEFAULT_SETTINGS = {"statement_timeout": "120s", "idle_in_transaction_session_timeout": "15s"}
# One entry of libpq's `options`: `-c name=value` or `--name=value`. A backslash escapes the next character.
_SETTING = re.compile(r"\s*(?:-c\s*|--)([A-Za-z_][\w.-]*)=((?:\\.|[^\s\\])*)\s*", re.ASCII | re.DOTALL)
_TRANSACTION_MODES = ("default_transaction_isolation", "default_transaction_read_only")


class PostgresEndpoint:
    """The server or servers that a URL names: an engine that connects to them, and the settings for a transaction."""

    def __init__(self, url: sa.URL, *, writing: bool) -> None:
        self._settings = _DEFAULT_SETTINGS | _server_settings(url)
        hosts = ",".join(url.normalized_query.get("host", ())) or url.host or "localhost"
        self.name = f"{hosts}/{url.database or ''}"
        parameters = _parameters(url)
        if writing and "," in hosts and not _is_given(url, "target_session_attrs", "PGTARGETSESSIONATTRS"):
            parameters["target_session_attrs"] = "read-write"  # skips a standby
        url = url.difference_update_query(["options", *SERVER_SETTINGS])
        try:
            self.engine = sa.create_engine(url, pool_pre_ping=True, pool_size=1, connect_args=parameters)
        except ImportError:
            raise StoreError("PostgreSQL needs psycopg.", hint="Install jtmprog with its `postgres` extra.") from None
        except (sa.exc.ArgumentError, ValueError):
            raise BadInput("The hosts and ports in the central database's URL do not match.") from None

    def apply_settings(self, connection: sa.Connection) -> None:
        """Apply the server settings until the transaction ends. This must be the transaction's first statement."""
        calls = [sa.func.set_config(name, value, True) for name, value in self._settings.items()]
        try:
            for name in _TRANSACTION_MODES:
                # A default would affect only later transactions, so the mode itself is set.
                if name in self._settings:
                    value = sa.literal(self._settings[name]).compile(connection, compile_kwargs={"literal_binds": True})
                    connection.exec_driver_sql(f"SET LOCAL {name.removeprefix('default_')} = {value}")
            connection.execute(sa.select(*calls))
        except (sa.exc.DataError, sa.exc.ProgrammingError):
            # The server's message quotes the value, which could be part of a mistyped password.
            raise StoreError(
                f"The server {self.name} refuses a setting in the central database's URL.",
                hint="Check each setting's name and value, for example with SET in psql.",
            ) from None


def is_pooled(connection: sa.Connection) -> bool:
    """Return whether a pooler is in between. A pooler reports a process id of its own at log-in."""
    driver: Any = connection.connection.driver_connection
    return bool(connection.scalar(sa.select(sa.func.pg_backend_pid())) != driver.info.backend_pid)


def _is_given(url: sa.URL, parameter: str, variable: str) -> bool:
    return parameter in url.query or variable in os.environ


def _parameters(url: sa.URL) -> dict[str, Any]:
    """Return the driver's parameters: our defaults for what the URL leaves out, and two that the URL cannot change."""
    given = url.normalized_query.get("connect_timeout") or [os.environ.get("PGCONNECT_TIMEOUT", str(_CONNECT_SECONDS))]
    try:
        seconds = int(given[-1])
    except ValueError:
        raise BadInput("The central database's connect_timeout must be a whole number of seconds.") from None
    # On Linux, tcp_user_timeout also limits the time to connect. For both, 0 means no limit.
    defaults = _DEFAULT_PARAMETERS | {"tcp_user_timeout": (seconds + 1) * 1000 if seconds > 0 else 0}
    parameters = {name: value for name, value in defaults.items() if name not in url.query}
    # Without UTF8, the driver returns bytes for the text of a SQL_ASCII database.
    return {**parameters, "connect_timeout": seconds, "client_encoding": "utf8", "prepare_threshold": None}


def _server_settings(url: sa.URL) -> dict[str, str]:
    """Return the settings in the URL's `options`, and those that it gives as parameters of their own."""
    options = " ".join(url.normalized_query.get("options", ()))
    if _SETTING.sub("", options).strip():
        raise BadInput("`options` in the central database's URL must be like -c name=value, once for each setting.")
    settings = {
        name.replace("-", "_").lower(): re.sub(r"\\(.)", r"\1", value) for name, value in _SETTING.findall(options)
    }
    return settings | {name: values[-1] for name, values in url.normalized_query.items() if name in SERVER_SETTINGS}
