"""Parses the central database's URL. An error never quotes the URL, since any part may be a mistyped password."""

import re
from urllib.parse import unquote

import sqlalchemy as sa

from jtmprog.errors import BadInput

# Server settings that a URL may give directly, as in ?search_path=packs. Any other goes in `options`.
SERVER_SETTINGS = ("search_path", "statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout")

_DRIVER = "postgresql+psycopg://"
_SCHEME = re.compile(r"\s*postgres(?:ql)?(?:\+\w+)?:", re.IGNORECASE)
# A scheme has two letters at least, since C:// is a drive. A `Path` has made one slash of the two.
_NO_FILE = re.compile(r"""[\s"']*(?:[a-z][\w+.:-]+:[/\\]|postgres(?:ql)?:)|(?:.*\s)?(?:password|dbname)\s*=""", re.I)
_OPTION = (
    "(?:host|hostaddr|port|dbname|user|password|passfile|service|options|application_name|connect_timeout"
    r"|client_encoding|channel_binding|target_session_attrs|require_auth|ssl\w+|gss\w+|krbsrvname|keepalives\w*"
    f"|tcp_user_timeout|load_balance_hosts|{'|'.join(SERVER_SETTINGS)})="
)
_HOST = r"(?:[\w.%-]*|\[[\da-fA-F:.]+\])(?::\d{1,5})?"
_HOSTS = rf"{_HOST}(?:,{_HOST})*"
_WITHOUT_USER = re.compile(rf"{_HOSTS}(?:/[^@?]*)?(?:\?{_OPTION}.*)?", re.DOTALL)
_WITH_USER = re.compile(
    rf"(?P<user>[^:]*?)(?::(?P<password>.*?))?@(?P<rest>{_HOSTS}(?:/[^@?]*)?(?:\?(?:{_OPTION}.*|[^@]*))?)", re.DOTALL
)
_PASSWORD_OPTION = re.compile(rf"(?<=[?&])password=(.*?)(?:&(?={_OPTION})|\Z)", re.DOTALL)


def is_url(place: str) -> bool:
    """Return whether the text is meant as a database address, even a mistyped one, and so is not a file name."""
    return bool(_SCHEME.match(place) or _NO_FILE.match(place))


def parse_url(text: str) -> sa.URL:
    """Parse a PostgreSQL URL. The password may hold any character, and is removed before a library sees the rest."""
    try:
        return _parse(text.strip())
    except (sa.exc.ArgumentError, ValueError):
        raise BadInput("The central database's URL is not like postgresql://user@host/name.") from None


def _parse(text: str) -> sa.URL:
    scheme, _, rest = text.partition("//")
    if not _SCHEME.fullmatch(scheme) or "\0" in unquote(text):
        raise ValueError
    text.encode()  # half of a surrogate pair would fail later, in the driver
    user = password = None
    if not _WITHOUT_USER.fullmatch(rest):
        parts = _WITH_USER.fullmatch(rest)
        if parts is None:
            raise ValueError
        user, password, rest = parts.group("user", "password", "rest")
    option = _PASSWORD_OPTION.search(rest)
    if option:
        password, rest = option[1], rest[: option.start()] + rest[option.end() :]
    url = _make_url(rest.replace("@", "%40"))
    return url.set(username=user and unquote(user), password=password and unquote(password))


def _make_url(rest: str) -> sa.URL:
    """Parse what follows the password. SQLAlchemy takes several hosts only as lists in the query."""
    hosts = re.split("[/?]", rest, maxsplit=1)[0]
    if "," not in hosts:
        return sa.make_url(_DRIVER + rest)
    servers = [sa.make_url(_DRIVER + host) for host in hosts.split(",")]
    lists = {"host": ",".join(unquote(server.host or "") for server in servers)}
    if any(server.port for server in servers):
        lists["port"] = ",".join(str(server.port or "") for server in servers)
    return sa.make_url(_DRIVER + rest.removeprefix(hosts)).update_query_dict(lists)
