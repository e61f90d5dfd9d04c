"""What a seat sees, and the OpenSpiel observer that is put together from it."""

import abc
import dataclasses
import math
from collections.abc import Mapping
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import pyspiel

R = TypeVar("R")
S = TypeVar("S")

Layout = dict[str, tuple[int, ...]]
Slices = Mapping[str, np.ndarray]


@dataclasses.dataclass(frozen=True)
class View(abc.ABC, Generic[R, S]):
    """One part of what a seat sees, as named tensors and as text that tells the same states apart."""

    rules: R

    @abc.abstractmethod
    def layout(self) -> Layout: ...

    @abc.abstractmethod
    def write(self, out: Slices, state: S, seat: int) -> None:
        """Fills this view's slices, which start at zero. Seats are counted from `seat`."""

    @abc.abstractmethod
    def describe(self, state: S, seat: int) -> str: ...


class Views(NamedTuple):
    """The first two views are the observation. The information state adds the rest, for perfect recall."""

    public: View
    private: View
    public_past: View | None = None
    private_past: View | None = None


@dataclasses.dataclass(frozen=True)
class OwnSeat(View[Any, Any]):
    """The observer's seat number, which observations leave out so that one policy serves every seat."""

    def layout(self) -> Layout:
        return {"seat": (self.rules.num_players,)}

    def write(self, out: Slices, state: Any, seat: int) -> None:
        out["seat"][seat] = 1

    def describe(self, state: Any, seat: int) -> str:
        return f"seat {seat}"


class _Part(NamedTuple):
    view: View
    seat: int | None = None  # Whose eyes to look through, if not the observer's.
    suffix: str = ""


def _choose_parts(views: Views, kind: pyspiel.IIGObservationType) -> list[_Part]:
    rules = views.public.rules
    recalled = 2 if kind.perfect_recall else 1
    public = [view for view in (views.public, views.public_past)[:recalled] if view and kind.public_info]
    private = [view for view in (views.private, views.private_past)[:recalled] if view]
    if kind.private_info == pyspiel.PrivateInfoType.SINGLE_PLAYER:
        own_seat = [OwnSeat(rules)] if kind.perfect_recall else []
        return [_Part(view) for view in (*own_seat, *public, *private)]
    # The other kinds are the same for every observer, so their seats are counted from seat 0.
    shown = range(rules.num_players if kind.private_info == pyspiel.PrivateInfoType.ALL_PLAYERS else 0)
    return [_Part(view, 0) for view in public] + [
        _Part(view, seat, f"_{seat}") for seat in shown for view in private
    ]


class Observer:
    """OpenSpiel's observer protocol: `dict` holds named slices of the flat `tensor`."""

    def __init__(self, views: Views, kind: pyspiel.IIGObservationType) -> None:
        self._parts = _choose_parts(views, kind)
        self._lay_out()

    def _lay_out(self) -> None:
        shapes = {
            name + part.suffix: shape for part in self._parts for name, shape in part.view.layout().items()
        }
        ends = np.cumsum([0, *map(math.prod, shapes.values())])
        self.tensor = np.zeros(ends[-1], np.float32)
        self.dict = {
            name: self.tensor[start:end].reshape(shape)
            for (name, shape), start, end in zip(shapes.items(), ends, ends[1:], strict=False)
        }
        self._slices = [
            {name: self.dict[name + part.suffix] for name in part.view.layout()} for part in self._parts
        ]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Copied one by one, the slices would no longer be views of the tensor.
        self._parts = state["_parts"]
        self._lay_out()
        self.tensor[:] = state["tensor"]

    def set_from(self, state: pyspiel.State, player: int) -> None:
        self.tensor.fill(0)
        for part, out in zip(self._parts, self._slices, strict=True):
            part.view.write(out, state.position, player if part.seat is None else part.seat)

    def string_from(self, state: pyspiel.State, player: int) -> str:
        lines = (
            part.view.describe(state.position, player if part.seat is None else part.seat)
            for part in self._parts
        )
        return "\n".join(filter(None, lines))
