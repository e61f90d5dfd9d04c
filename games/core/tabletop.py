"""The contract for a game that a person plays: what one seat sees as plain data, and moves as typed text."""

import abc
import importlib
import random
import typing
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
import pyspiel

from games.core.errors import InputError

R = TypeVar("R")
S = TypeVar("S")

PLAYABLE = ("liar_bar", "perudo", "cheat")

Scene = dict[str, Any]  # Fit for JSON. It holds nothing that its seat may not see.


class Frame(NamedTuple):
    """One thing that happens at the table, and how the table then looks."""

    kind: str  # deal, play, accept, call, reveal, devil, aim, blank or fires
    seat: int | None  # Whom it is about.
    says: str  # In the past tense, which suits both "You" and a name.
    scene: Scene


class Conduct(NamedTuple):
    """What a decision shows of a player's style. None is where the question does not arise."""

    bluffed: bool | None
    called: bool | None


class Tabletop(abc.ABC, Generic[R, S]):
    """One seat's side of one match. `rng` settles what the rules leave open, such as the faces of cards."""

    title: ClassVar[str]  # That of the rules, unless a subclass sets its own.
    how_to_move: ClassVar[str]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for base in vars(cls).get("__orig_bases__", ()):
            for rules_type in typing.get_args(base)[:1]:
                if hasattr(rules_type, "title") and not hasattr(cls, "title"):
                    cls.title = rules_type.title

    def __init__(self, rules: R, seat: int, names: Sequence[str], rng: random.Random) -> None:
        self.rules, self.seat, self.names, self.rng = rules, seat, names, rng

    @abc.abstractmethod
    def how_to_play(self) -> list[str]:
        """The rules, a paragraph an item."""

    @abc.abstractmethod
    def scene(self, state: S) -> Scene: ...

    @abc.abstractmethod
    def frames(self, before: S, action: int, after: S) -> list[Frame]:
        """What the seat sees of an action or a chance outcome."""

    @abc.abstractmethod
    def describe(self, state: S) -> str:
        """The scene as text."""

    @abc.abstractmethod
    def read_move(self, state: S, text: str) -> list[int]:
        """The actions of a typed move, all legal. Any other text is refused with the reason."""

    @abc.abstractmethod
    def write_move(self, state: S, actions: Sequence[int]) -> str:
        """The inverse of `read_move`."""

    def recall(self, faces: Any) -> None:
        """Takes what was really seen of the next action, which `frames` then uses instead of `rng`."""
        return

    def situation(self, state: S) -> str:
        """What the seat to move has to go on, in a sentence."""
        return " ".join(self.describe(state).splitlines())

    def midway(self, state: S) -> bool:
        """Whether a move of several actions is under way."""
        return False

    @abc.abstractmethod
    def lie_chance(self, state: S, observation: Mapping[str, np.ndarray]) -> float | None:
        """The chance that the claim to be answered is false, if it can be judged without a solution."""

    @staticmethod
    @abc.abstractmethod
    def conduct(rules: R, state: S, action: int) -> Conduct: ...


def check_playable(name: str) -> str:
    if name not in PLAYABLE:
        raise InputError(f"{name[:40]!r} is not one of the games for people: {', '.join(PLAYABLE)}.")
    return name


def tabletop_type(game: pyspiel.Game) -> type[Tabletop]:
    """The class `TABLETOP` of the `tabletop` module beside the game's rules."""
    return importlib.import_module(f"games.{check_playable(game.get_type().short_name)}.tabletop").TABLETOP
