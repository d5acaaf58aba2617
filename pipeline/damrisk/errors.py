"""The errors that damrisk raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class DamriskError(Exception):
    """Base of them all. The message is written for the user."""


class InputError(DamriskError):
    """Bad input. The message names the file, the place in it, and the mend."""


class OutputError(DamriskError):
    """The results could not be written. Earlier results are untouched."""


class Problems:
    """Gathers input errors, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error) not in self.messages:
                self.messages.append(str(error))

    def raise_any(self) -> None:
        if self.messages:
            raise InputError("\n".join(self.messages))
