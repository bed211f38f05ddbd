"""Gets a signing key's password, from the environment or a prompt.

It is never an option, since other users and the shell's history can see a command line.
"""

import getpass
import os
import sys
from pathlib import Path

from jtmprog.errors import BadInput, Interrupted, Refused

VARIABLE = "JTMPROG_KEY_PASSWORD"


def password_of(key: Path) -> str:
    """Return the password of an existing key."""
    return os.environ.get(VARIABLE) or _ask(f"Password of {key}: ", hint=f"Put it in {VARIABLE}.")


def new_password() -> str:
    """Return the password for a new key. At a prompt, it is asked for twice."""
    # An empty variable is what a CI system gives for a secret that is missing, so it counts as none.
    password = os.environ.get(VARIABLE)
    if password:
        return password
    hint = f"Put it in {VARIABLE}, or give --no-password."
    password = _ask("Password for the new key: ", hint=hint)
    if not password:
        raise BadInput("The password is empty.", hint="Give --no-password for a key that has none.")
    if _ask("The same again: ", hint=hint) != password:
        raise BadInput("The two passwords differ.", hint="No key was made. Run again.")
    return password


def _ask(prompt: str, *, hint: str) -> str:
    if not _at_terminal():
        raise Refused("A password is needed, and there is no terminal to ask at.", kind="no-password", hint=hint)
    try:
        return getpass.getpass(prompt)
    except EOFError:
        print(file=sys.stderr)
        raise Refused("No password was given.", kind="no-password", hint="Run again.") from None
    except KeyboardInterrupt:
        print(file=sys.stderr)
        interrupted = Interrupted()
        interrupted.hint = "Nothing was written."
        raise interrupted from None
    except UnicodeDecodeError:
        raise BadInput("The password is not text in this terminal's encoding.", hint=hint) from None


def _at_terminal() -> bool:
    # Windows calls NUL a terminal, so stdin alone would leave a scheduled job waiting for ever.
    return sys.stdin.isatty() and sys.stderr.isatty()
