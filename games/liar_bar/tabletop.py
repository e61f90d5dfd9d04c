"""Liar's Bar as a person at the table sees it."""

import collections
import dataclasses
import random
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from games.core import typed
from games.core.errors import InputError
from games.core.rules import CHANCE
from games.core.tabletop import Conduct, Frame, Scene, Tabletop
from games.core.typed import counted, listed
from games.liar_bar import cards, ranks
from games.liar_bar.cards import CALL, MAX_PLAY, PLAYS, Cards
from games.liar_bar.rules import FEWEST_FOR_DEVIL, LiarBar, State, name_cards


class Deal(NamedTuple):
    """The faces of a deal as it was really seen. Those of a play are a list, empty if nobody noted them."""

    rank: str
    hands: Mapping[int, Sequence[str]]  # By seat, where known.
    number: int  # The round's.


@dataclasses.dataclass
class _Faces:
    """The faces in one round. One's own come off the top of the deck, and those shown off the bottom."""

    rank: str
    deck: list[str]
    hand: list[str] = dataclasses.field(default_factory=list)
    played: list[list[str]] = dataclasses.field(default_factory=list)
    last: list[str] | None = None  # Those of another's latest play, if they were recalled.


class LiarBarTabletop(Tabletop[LiarBar, State]):
    how_to_move = "Type the cards to play, such as `K K` or `ace joker`, or `call`."

    def __init__(self, rules: LiarBar, seat: int, names: Sequence[str], rng: random.Random) -> None:
        super().__init__(rules, seat, names, rng)
        self._faces = _Faces(ranks.TABLE_RANKS[0], [])
        self._picked: list[str] | None = None  # The faces of the move last read or recalled.
        self._deal_seen: Deal | None = None
        self._round = 1

    def recall(self, faces: Deal | list[str]) -> None:
        if isinstance(faces, Deal):
            self._deal_seen = faces
        else:
            self._picked = faces

    def how_to_play(self) -> list[str]:
        rules = self.rules
        penalty = {
            "revolver": f"The loser pulls the trigger of their own revolver, which has one bullet in "
            f"{counted(rules.chambers, 'chamber')} and is never spun again. The last player alive wins.",
            "respin": f"The loser spins a revolver with one bullet in {counted(rules.chambers, 'chamber')} "
            "and pulls the trigger. The last player alive wins.",
            "off": "There is one round only. Everyone but its loser shares the win.",
        }
        devil = (
            f"While {FEWEST_FOR_DEVIL} or more players are in, one real card is the Devil. It can only be "
            "played alone. If it is called, the caller and everyone else who still holds cards lose the "
            "round, and its player opens the next."
        )
        opener = {"loser": "The loser", "next": "The player after the loser"}[rules.opener]
        return [
            f"Each round has a table rank: King, Queen or Ace. That rank and the Jokers are real "
            f"({rules.real_cards} cards), and the rest are fake ({rules.fake_cards}). Everyone is dealt "
            f"{counted(rules.hand_size, 'card')}.",
            f"On your turn, put down 1 to {MAX_PLAY} cards, face down, as the table rank. Or call the last "
            "play a lie. Players with no cards are skipped, and the only one left with cards must call.",
            "A call turns the last play over. If any card is fake its player loses the round, and otherwise "
            "the caller does.",
            penalty[rules.roulette] + f" {opener} opens the next round." * rules.penalty.pulled,
            *[devil] * rules.has_devil,
        ]

    def scene(self, state: State) -> Scene:
        round_, faces, full = state.round, self._faces, self.rules.penalty.chambers
        own = iter(faces.played)
        plays = [
            {"seat": seat, "size": put.size, "faces": next(own) if seat == self.seat else None}
            for seat, put in round_.plays
        ]
        if round_.called and not plays[-1]["faces"]:
            plays[-1]["faces"] = self._turn_over(round_.plays[-1].cards)
        volley = round_.called and round_.plays[-1].cards.devil
        legal = cards.legal_actions(round_) if self.rules.player(state) == self.seat else ()
        return {
            "round": self._round,
            "table": faces.rank,
            "chambers": full,
            "seats": [
                {"out": not left, "pulls": full - left if left else None, "cards": hand.size}
                for left, hand in zip(state.chambers, round_.hands, strict=True)
            ],
            "hand": list(faces.hand),
            "plays": plays,
            "called": round_.called,
            "volley": list(round_.losers[state.pulls :]) if volley else None,  # Who has yet to pull.
            "may_call": CALL in legal,
            "may_play": max((PLAYS[action].size for action in legal), default=0),
        }

    def _turn_over(self, put: Cards) -> list[str]:
        """Another's play. Where its faces went unnoted in a real match, each card is just its kind."""
        faces = self._faces
        if faces.last is None or put.devil:
            return ranks.pick(faces.deck[::-1], put, faces.rank)
        return faces.last or ["real"] * put.real + ["fake"] * put.fake

    def frames(self, before: State, action: int, after: State) -> list[Frame]:
        if before.round.called:
            return self._pull(before, after)
        if self.rules.player(before) == CHANCE:
            return [] if None in after.round.dealt else [self._deal(after)]
        seat, faces = before.round.turn, self._faces
        if action == CALL:
            return self._call(before, after)
        if seat == self.seat:
            faces.played.append(ranks.pick(self._picked or faces.hand, PLAYS[action], faces.rank))
            for face in faces.played[-1]:
                faces.hand.remove(face)
        faces.last, self._picked = None if seat == self.seat else self._picked, None
        claim = counted(PLAYS[action].size, ranks.NAMES[faces.rank])
        return [Frame("play", seat, f"{self.names[seat]} claimed {claim}.", self.scene(after))]

    def _deal(self, state: State) -> Frame:
        rank, hands, self._round = self._deal_seen or Deal(
            self.rng.choice(ranks.TABLE_RANKS), {}, len(state.past) + 1
        )
        deck = self.rng.sample(ranks.deck(stock := self.rules.stock_of(state.round), rank), stock.size)
        hand = hands.get(self.seat) or ranks.pick(deck, state.round.hands[self.seat], rank)
        self._faces, self._deal_seen = _Faces(rank, deck, ranks.in_order(hand)), None
        says = f"Round {self._round}: the table rank is {ranks.NAMES[rank]}."
        return Frame("deal", None, says, self.scene(state))

    def _call(self, before: State, after: State) -> list[Frame]:
        caller, (accused, put) = before.round.turn, before.round.plays[-1]
        scene = self.scene(after)
        call = Frame("call", caller, f"{self.names[caller]} called it a lie!", self.scene(before))
        if put.devil:
            caught = listed([self.names[seat] for seat in after.round.losers])
            fate = "had to pull" if self.rules.penalty.pulled else "lost"
            says = f"{self.names[accused]} had played the Devil! {caught} {fate}."
            return [call, Frame("devil", accused, says, scene)]
        faces = scene["plays"][-1]["faces"]
        shown = ranks.spell(faces) if faces[0] in ranks.NAMES else name_cards(put)
        says = f"{self.names[accused]} had played {shown}: {'a lie' if put.fake else 'the truth'}."
        return [call, Frame("reveal", accused, says, scene)]

    def _pull(self, before: State, after: State) -> list[Frame]:
        loser, odds = before.shooter, before.chambers[before.shooter]
        name = self.names[loser]
        scene = self.scene(before._replace(chambers=after.chambers, pulls=before.pulls + 1))
        aim = Frame("aim", loser, f"{name} pulled the trigger, at 1 in {odds}...", self.scene(before))
        if after.chambers[loser]:
            return [aim, Frame("blank", loser, f"Click. {name} survived.", scene)]
        return [aim, Frame("fires", loser, f"Bang! {name} went out.", scene)]

    def describe(self, state: State) -> str:
        scene = self.scene(state)
        seats = [
            f"{name}: out"
            if seat["out"]
            else f"{name}: {counted(seat['cards'], 'card')}, {counted(seat['pulls'], 'pull')}"
            for name, seat in zip(self.names, scene["seats"], strict=True)
        ]
        return (
            f"{' | '.join(seats)}\n{ranks.NAMES[scene['table']]}'s table. You hold: "
            f"{ranks.spell(scene['hand'])}"
        )

    def situation(self, state: State) -> str:
        faces, plays, full = self._faces, state.round.plays, self.rules.penalty.chambers

        def who(seat: int) -> str:
            pulls = counted(full - state.chambers[seat], "pull")
            return self.names[seat] + f" ({pulls})" * self.rules.penalty.spent

        name = ranks.NAMES[faces.rank]
        held = f"{name}'s table. {who(self.seat)} held {ranks.spell(faces.hand)}"
        if not plays:
            return f"{held}, and opened."
        return f"{held}, and {who(plays[-1].seat)} had claimed {counted(plays[-1].cards.size, name)}."

    def read_move(self, state: State, text: str) -> list[int]:
        legal, faces = cards.legal_actions(state.round), self._faces
        if typed.words(text) in (["call"], ["c"], ["liar"], ["lie"]):
            if CALL not in legal:
                raise InputError("There is no play to call yet.")
            return [CALL]
        picked = ranks.read(text)
        if legal == (CALL,):
            raise InputError("Only you have cards left, so you must call.")
        action = ranks.action_of(picked, faces.rank)
        if collections.Counter(picked) - collections.Counter(faces.hand):
            raise InputError(f"You cannot play {ranks.spell(picked)} from {ranks.spell(faces.hand)}.")
        self._picked = picked
        return [action]

    def write_move(self, state: State, actions: Sequence[int]) -> str:
        put, faces = PLAYS[actions[0]], self._faces
        picked = self._picked if self._picked and ranks.split(self._picked, faces.rank) == put else faces.hand
        return ranks.spell(ranks.pick(picked, put, faces.rank)) or "call"

    def lie_chance(self, state: State, observation: Mapping[str, np.ndarray]) -> float | None:
        return None

    @staticmethod
    def conduct(rules: LiarBar, state: State, action: int) -> Conduct:
        """A bluff is a play with any fake card."""
        legal = cards.legal_actions(state.round)
        return Conduct(
            bluffed=None if action == CALL else PLAYS[action].fake > 0,
            called=action == CALL if CALL in legal and len(legal) > 1 else None,
        )


TABLETOP = LiarBarTabletop
