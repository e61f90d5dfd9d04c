"""The one error that a user can cause, and the checks that raise it."""

import difflib
from collections.abc import Collection


class InputError(ValueError):
    """Something that a user typed or supplied cannot be used. The message is one line that says why."""


def check_name(kind: str, name: str, known: Collection[str]) -> str:
    """Returns `name` if it is known, and otherwise refuses it, suggesting the nearest."""
    if name in known:
        return name
    advice = [f"Did you mean '{near}'?" for near in difflib.get_close_matches(name.lower(), known, n=1)]
    if 0 < len(known) <= 20:
        advice.append(f"Choose from: {', '.join(known)}.")
    raise InputError(" ".join([f"Unknown {kind} {name!r}.", *advice]))
