"""The players of one match, as the coach knows them from earlier ones."""

from collections.abc import Collection, Sequence
from typing import Any

from experiments.coaching.coach import Coaching, Data


class Company:
    """It knows nothing where the coach cannot read players."""

    def __init__(self, coaching: Coaching | None) -> None:
        self._coaching, self._known = coaching, coaching.acquaintance() if coaching else None
        self._names: Sequence[str] = ()
        self.earlier: Any = None  # What was known of the seats before this match.

    def sit(self, names: Sequence[str], strangers: Collection[str] = ()) -> None:
        """A name in `strangers` stands for someone new, even if it has been seen before."""
        if self._known:
            self._names = names
            self.earlier = self._known.earlier(["" if name in strangers else name for name in names])

    def rise(self, last: Any, *, unread_rounds: Collection[int] = ()) -> None:
        """Takes in the match up to its `last` state, but for the rounds with these numbers."""
        if self._coaching and self._known:
            showdowns = enumerate(self._coaching.coach.showdowns(last), 1)
            read = [each for number, each in showdowns if number not in unread_rounds]
            self._known.learn(self._names, read, self.earlier)

    def portrait(self, name: str) -> Data:
        """`style` and `how_to_beat`, after all the matches taken in."""
        return self._known.portrait(name)._asdict() if self._known else {"style": None, "how_to_beat": None}

    def readings(self, state: Any, viewer: int) -> list[Data]:
        """The same for each other `seat`, in the middle of a match, once there is anything to go on."""
        if not (self._coaching and self._coaching.knows_opponents(state, viewer, self.earlier)):
            return []
        found = self._coaching.opponents(state, viewer, self.earlier)
        return [{"seat": seat, **each} for seat, each in found.items()]
