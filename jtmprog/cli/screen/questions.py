"""Puts a fixture's questions to the operator on the line's screen, such as a request for a meter reading."""

import queue
import threading
from collections.abc import Callable
from typing import TypeVar

from jtmprog.cli.screen.keyboard import KeyboardEntry
from jtmprog.cli.screen.words import Words
from jtmprog.files.text import plain
from jtmprog.interrupt import checkpoint

_LOOK_AGAIN = 0.1

T = TypeVar("T")


class Questions:
    """The fixtures' questions to the operator, one at a time. Only what is typed by hand can answer one."""

    def __init__(self, words: Words, notify: Callable[[str], None]) -> None:
        self.asking = ""
        self._words = words
        self.notify = notify
        self._turn = threading.Lock()
        self._answers: queue.SimpleQueue[str] = queue.SimpleQueue()

    def takes(self, entry: KeyboardEntry) -> bool:
        """Take a hand-typed entry as the answer to the open question. Return whether it was taken."""
        if self.asking and entry.by_hand:
            self._answers.put(plain(entry.text))
            return True
        return False

    def put(self, question: str, key: str, read: Callable[[str], T]) -> T:
        """Ask a question when its turn comes, and wait for an answer that `read` accepts."""
        while not self._turn.acquire(timeout=_LOOK_AGAIN):
            checkpoint()
        try:
            self._answers = queue.SimpleQueue()
            self.asking = f"{question}. {self._words(key)}"
            while True:
                checkpoint()
                try:
                    return read(self._answers.get(timeout=_LOOK_AGAIN))
                except queue.Empty:
                    continue
                except ValueError as error:
                    self.notify(str(error))
        finally:
            self.asking = ""
            self._turn.release()


class OperatorAt:
    """The line's operator, as one fixture's bench addresses them."""

    def __init__(self, fixture: str, questions: Questions) -> None:
        self._fixture = fixture
        self._questions = questions

    def ask(self, question: str, read: Callable[[str], T]) -> T:
        return self._questions.put(f"{self._fixture}: {question}", "type", read)

    def instruct(self, instruction: str) -> None:
        def ok(typed: str) -> None:
            if typed.upper() != "OK":
                raise ValueError("Type OK when it is done.")

        self._questions.put(f"{self._fixture}: {instruction}", "type-ok", ok)

    def tell(self, message: str) -> None:
        self._questions.notify(f"{self._fixture}: {message}")
