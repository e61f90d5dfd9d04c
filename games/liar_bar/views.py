"""What a seat sees of Liar's Bar. In the text, `+1` is the seat after the observer's."""

import numpy as np

from games.core.rules import seats_from
from games.core.views import Layout, Slices, View, Views
from games.liar_bar.cards import MAX_PLAY, NOTHING, PLAYS, Cards, Round, outcome_of
from games.liar_bar.rules import LiarBar, State, name_cards


class Public(View[LiarBar, State]):
    """The standing and this round's plays."""

    def layout(self) -> Layout:
        players, hand = self.rules.players, self.rules.hand_size
        return {
            "alive": (players,),
            "pulls": (players, self.rules.penalty.chambers),
            "opener": (players,),
            "turn": (players,),
            "cards": (players, hand + 1),
            "plays": (players, hand, MAX_PLAY),
            "last_play": (MAX_PLAY,),
        }

    def write(self, out: Slices, state: State, seat: int) -> None:
        round_, players = state.round, self.rules.players
        for place, other in enumerate(seats_from(seat, players)):
            if state.chambers[other]:
                out["alive"][place] = 1
                out["pulls"][place, self.rules.penalty.chambers - state.chambers[other]] = 1
            out["cards"][place, round_.hands[other].size] = 1
        out["opener"][(round_.opener - seat) % players] = 1
        if self.rules.player(state) >= 0:
            out["turn"][(round_.turn - seat) % players] = 1
        _write_plays(out["plays"], round_, seat)
        if round_.plays:
            out["last_play"][round_.plays[-1].cards.size - 1] = 1

    def describe(self, state: State, seat: int) -> str:
        round_, players = state.round, self.rules.players
        order = seats_from(seat, players)
        full = self.rules.penalty.chambers
        pulls = " ".join(
            str(full - state.chambers[other]) if state.chambers[other] else "out" for other in order
        )
        held = " ".join(str(round_.hands[other].size) for other in order)
        turn = f" | turn +{(round_.turn - seat) % players}" if self.rules.player(state) >= 0 else ""
        return f"pulls {pulls} | cards {held} | {_describe_plays(round_, seat)}{turn}"


class Private(View[LiarBar, State]):
    """One's hand, and what one put down in this round."""

    def layout(self) -> Layout:
        hand, devil = self.rules.hand_size, {"devil": (1,)} if self.rules.has_devil else {}
        return {"hand": (2, hand + 1), "own_plays": (hand, self.rules.num_actions - 1), **devil}

    def write(self, out: Slices, state: State, seat: int) -> None:
        real, fake, devil = state.round.hands[seat]
        out["hand"][(0, 1), (real, fake)] = 1
        if devil:
            out["devil"][0] = 1
        for index, cards in enumerate(cards for other, cards in state.round.plays if other == seat):
            out["own_plays"][index, PLAYS.index(cards) - 1] = 1

    def describe(self, state: State, seat: int) -> str:
        return _describe_own(state.round, seat)


class PublicPast(View[LiarBar, State]):
    """Every round that has been called. Who died shows in who is dealt into the next."""

    def layout(self) -> Layout:
        rounds, players = self.rules.penalty.max_rounds, self.rules.players
        return {
            "past_alive": (rounds, players),
            "past_opener": (rounds, players),
            "past_plays": (rounds, players, self.rules.hand_size, MAX_PLAY),
            "past_shown": (rounds, MAX_PLAY + 1 + self.rules.has_devil),
        }

    def write(self, out: Slices, state: State, seat: int) -> None:
        players = self.rules.players
        for index, round_ in enumerate(_called_rounds(state)):
            out["past_alive"][index] = _dealt_in(round_, seat)
            out["past_opener"][index, (round_.opener - seat) % players] = 1
            _write_plays(out["past_plays"][index], round_, seat)
            out["past_shown"][index, _content(round_.plays[-1].cards)] = 1

    def describe(self, state: State, seat: int) -> str:
        return "\n".join(
            f"round {number}: alive {''.join('01'[dealt] for dealt in _dealt_in(round_, seat))} | "
            f"{_describe_plays(round_, seat)} | shown {name_cards(round_.plays[-1].cards)}"
            for number, round_ in enumerate(_called_rounds(state), 1)
        )


class PrivatePast(View[LiarBar, State]):
    """One's deal and plays in every round that has been called."""

    def layout(self) -> Layout:
        rounds, hand = self.rules.penalty.max_rounds, self.rules.hand_size
        return {
            "past_deal": (rounds, self.rules.num_chance_outcomes),
            "past_own_plays": (rounds, hand, MAX_PLAY + 1 + self.rules.has_devil),
        }

    def write(self, out: Slices, state: State, seat: int) -> None:
        for index, round_ in enumerate(_called_rounds(state)):
            if (dealt := round_.dealt[seat]) and dealt.size:
                out["past_deal"][index, outcome_of(dealt)] = 1
            for play, cards in enumerate(cards for other, cards in round_.plays if other == seat):
                out["past_own_plays"][index, play, _content(cards)] = 1

    def describe(self, state: State, seat: int) -> str:
        rounds = enumerate(_called_rounds(state), 1)
        return "\n".join(f"round {number}: {_describe_own(round_, seat)}" for number, round_ in rounds)


def make_views(rules: LiarBar) -> Views:
    return Views(Public(rules), Private(rules), PublicPast(rules), PrivatePast(rules))


def _called_rounds(state: State) -> tuple[Round, ...]:
    return (*state.past, state.round) if state.round.called else state.past


def _content(play: Cards) -> int:
    """Numbers the plays of one size: by their fake cards, and the Devil after them."""
    return MAX_PLAY + 1 if play.devil else play.fake


def _dealt_in(round_: Round, seat: int) -> list[bool]:
    return [round_.dealt[other] != NOTHING for other in seats_from(seat, len(round_.dealt))]


def _write_plays(out: np.ndarray, round_: Round, seat: int) -> None:
    made = [0] * len(out)
    for other, cards in round_.plays:
        out[(other - seat) % len(out), made[other], cards.size - 1] = 1
        made[other] += 1


def _describe_plays(round_: Round, seat: int) -> str:
    sizes = " ".join(str(play.cards.size) for play in round_.plays)
    return f"opener +{(round_.opener - seat) % len(round_.hands)} | plays {sizes or 'none'}"


def _describe_own(round_: Round, seat: int) -> str:
    played = ", ".join(name_cards(cards) for other, cards in round_.plays if other == seat)
    return f"holding {name_cards(round_.hands[seat])} | played {played or 'nothing'}"
