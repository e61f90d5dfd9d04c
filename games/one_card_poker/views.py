"""What a seat sees of one-card poker. As in OpenSpiel's Kuhn poker, never the other card."""

from games.core.views import Layout, Slices, View, Views
from games.one_card_poker.rules import MAX_MOVES, OneCardPoker, State, name_move


class Public(View[OneCardPoker, State]):
    """The betting."""

    def layout(self) -> Layout:
        return {"opener": (2,), "moves": (MAX_MOVES, 2)}

    def write(self, out: Slices, state: State, seat: int) -> None:
        out["opener"][seat] = 1
        for index, action in enumerate(state.moves):
            out["moves"][index, action] = 1

    def describe(self, state: State, seat: int) -> str:
        return f"opener +{seat} | moves {' '.join(map(name_move, state.moves)) or 'none'}"


class Private(View[OneCardPoker, State]):
    """One's card."""

    def layout(self) -> Layout:
        return {"card": (self.rules.cards,)}

    def write(self, out: Slices, state: State, seat: int) -> None:
        if seat < len(state.hands):
            out["card"][state.hands[seat]] = 1

    def describe(self, state: State, seat: int) -> str:
        return f"card {state.hands[seat] + 1 if seat < len(state.hands) else 'none'}"


def make_views(rules: OneCardPoker) -> Views:
    return Views(Public(rules), Private(rules))
