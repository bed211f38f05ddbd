"""The central database's URL. No message may quote any part of one, since any part may be a mistyped password."""

import re
from urllib.parse import unquote

import sqlalchemy as sa

from jtmprog.errors import BadInput

_SCHEME = re.compile(r"\s*postgres(?:ql)?(?:\+\w+)?:", re.IGNORECASE)
# A scheme has two letters at least, since C:// is a drive. A `Path` has made one slash of the two.
_NO_FILE = re.compile(r"""[\s"']*(?:[a-z][\w+.:-]+:[/\\]|postgres(?:ql)?:)|(?:.*\s)?(?:password|dbname)\s*=""", re.I)
_OPTION = (
    "(?:host|hostaddr|port|dbname|user|password|passfile|service|options|application_name|connect_timeout"
    r"|client_encoding|channel_binding|target_session_attrs|require_auth|ssl\w+|gss\w+|krbsrvname|keepalives\w*)="
)
_HOST = r"(?:[\w.%-]*|\[[\da-fA-F:.]+\])(?::\d{1,5})?"
_WITHOUT_USER = re.compile(rf"{_HOST}(?:/[^@?]*)?(?:\?{_OPTION}.*)?", re.DOTALL)
_WITH_USER = re.compile(
    rf"(?P<user>[^:]*?)(?::(?P<password>.*?))?@(?P<rest>{_HOST}(?:/[^@?]*)?(?:\?(?:{_OPTION}.*|[^@]*))?)", re.DOTALL
)
_PASSWORD_OPTION = re.compile(rf"(?<=[?&])password=(.*?)(?:&(?={_OPTION})|\Z)", re.DOTALL)


def is_url(place: str) -> bool:
    """Whether it is meant as a database's address, of any kind and however badly spelt, and so is no file's name."""
    return bool(_SCHEME.match(place) or _NO_FILE.match(place))


def parse_url(text: str) -> sa.URL:
    """A password may hold any character, escaped or not. It is taken out before a library sees the rest."""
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
    if option := _PASSWORD_OPTION.search(rest):
        password, rest = option[1], rest[: option.start()] + rest[option.end() :]
    url = sa.make_url("postgresql+psycopg://" + rest.replace("@", "%40"))
    return url.set(username=user and unquote(user), password=password and unquote(password))
