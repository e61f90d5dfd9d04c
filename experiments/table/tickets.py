"""Making sure that no request takes effect twice, and that its choices exist."""

import secrets
from collections.abc import Sequence
from typing import TypeVar

from games import InputError

T = TypeVar("T")


class StaleError(InputError):
    """The request was made from a view that is out of date."""


class Ticket:
    """Each view carries the current one, and each change spends it."""

    def __init__(self) -> None:
        self.spend()

    def spend(self) -> None:
        self.current = secrets.token_hex(8)

    def check(self, ticket: str) -> None:
        if ticket != self.current:
            raise StaleError("The table has moved on since this page last looked.")


def pick(choices: Sequence[T], number: int) -> T:
    if not 0 <= number < len(choices):
        raise InputError(f"There is no choice {number}.")
    return choices[number]
