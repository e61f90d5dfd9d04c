"""Liar's Bar as a person at the table sees it."""

import collections
import dataclasses
import random
from collections.abc import Mapping, Sequence

import numpy as np

from games.core import typed
from games.core.errors import InputError
from games.core.rules import CHANCE
from games.core.tabletop import Conduct, Frame, Scene, Tabletop
from games.core.typed import counted
from games.liar_bar import cards, ranks
from games.liar_bar.cards import CALL, MAX_PLAY, PLAYS, Cards
from games.liar_bar.rules import LiarBar, State


@dataclasses.dataclass
class _Faces:
    """The ranks in one round. One's own come off the top of the deck, and those shown off the bottom."""

    table: str
    deck: list[str]
    hand: list[str] = dataclasses.field(default_factory=list)
    played: list[list[str]] = dataclasses.field(default_factory=list)


class LiarBarTabletop(Tabletop[LiarBar, State]):
    title = "Liar's Bar"
    how_to_move = "Type the cards to play, such as `K K` or `ace joker`, or `call`."

    def __init__(self, rules: LiarBar, seat: int, names: Sequence[str], rng: random.Random) -> None:
        super().__init__(rules, seat, names, rng)
        self._faces = _Faces(ranks.TABLE_RANKS[0], [])
        self._picked: list[str] = []  # The cards of the move last read.

    def how_to_play(self) -> list[str]:
        rules = self.rules
        penalty = {
            "revolver": f"The loser pulls the trigger of their own revolver, which has one bullet in "
            f"{counted(rules.chambers, 'chamber')} and is never spun again. The last player alive wins.",
            "respin": f"The loser spins a revolver with one bullet in {counted(rules.chambers, 'chamber')} "
            "and pulls the trigger. The last player alive wins.",
            "off": "There is one round only. Everyone but its loser shares the win.",
        }
        return [
            f"Each round has a table rank: King, Queen or Ace. That rank and the Jokers are real "
            f"({rules.real_cards} cards), and the rest are fake ({rules.fake_cards}). Everyone is dealt "
            f"{counted(rules.hand_size, 'card')}.",
            f"On your turn, put down 1 to {MAX_PLAY} cards, face down, as the table rank. Or call the last "
            "play a lie. Players with no cards are skipped, and the only one left with cards must call.",
            "A call turns the last play over. If any card is fake its player loses the round, and otherwise "
            "the caller does.",
            penalty[rules.roulette],
        ]

    def scene(self, state: State) -> Scene:
        round_, faces, full = state.round, self._faces, self.rules.penalty.chambers
        own = iter(faces.played)
        plays = [
            {"seat": seat, "size": put.size, "faces": next(own) if seat == self.seat else None}
            for seat, put in round_.plays
        ]
        if round_.called and not plays[-1]["faces"]:
            plays[-1]["faces"] = ranks.pick(faces.deck[::-1], round_.plays[-1].cards, faces.table)
        legal = cards.legal_actions(round_) if self.rules.player(state) == self.seat else ()
        return {
            "round": len(state.past) + 1,
            "table": faces.table,
            "chambers": full,
            "seats": [
                {"out": not left, "pulls": full - left if left else None, "cards": hand.size}
                for left, hand in zip(state.chambers, round_.hands, strict=True)
            ],
            "hand": list(faces.hand),
            "plays": plays,
            "called": round_.called,
            "may_call": CALL in legal,
            "may_play": max((PLAYS[action].size for action in legal), default=0),
        }

    def frames(self, before: State, action: int, after: State) -> list[Frame]:
        if before.round.called:
            return self._pull(before, after)
        if self.rules.player(before) == CHANCE:
            return [] if None in after.round.dealt else [self._deal(after)]
        seat, faces = before.round.turn, self._faces
        if action == CALL:
            return self._call(before, after)
        if seat == self.seat:
            faces.played.append(ranks.pick(self._picked or faces.hand, PLAYS[action], faces.table))
            for rank in faces.played[-1]:
                faces.hand.remove(rank)
            self._picked = []
        claim = counted(PLAYS[action].size, ranks.NAMES[faces.table])
        return [Frame("play", seat, f"{self.names[seat]} claimed {claim}.", self.scene(after))]

    def _deal(self, state: State) -> Frame:
        table = self.rng.choice(ranks.TABLE_RANKS)
        deck = self.rng.sample(ranks.deck(stock := self.rules.stock_of(state.round), table), stock.size)
        hand = sorted(ranks.pick(deck, state.round.hands[self.seat], table), key=list(ranks.NAMES).index)
        self._faces = _Faces(table, deck, hand)
        says = f"Round {len(state.past) + 1}: the table rank is {ranks.NAMES[table]}."
        return Frame("deal", None, says, self.scene(state))

    def _call(self, before: State, after: State) -> list[Frame]:
        caller, (accused, put) = before.round.turn, before.round.plays[-1]
        scene = self.scene(after)
        shown = f"{ranks.spell(scene['plays'][-1]['faces'])}: {'a lie' if put.fake else 'the truth'}"
        return [
            Frame("call", caller, f"{self.names[caller]} called it a lie!", self.scene(before)),
            Frame("reveal", accused, f"{self.names[accused]} had played {shown}.", scene),
        ]

    def _pull(self, before: State, after: State) -> list[Frame]:
        loser, odds = before.shooter, before.chambers[before.shooter]
        name, scene = self.names[loser], self.scene(before._replace(chambers=after.chambers))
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

    def read_move(self, state: State, text: str) -> list[int]:
        legal, faces = cards.legal_actions(state.round), self._faces
        if typed.words(text) in (["call"], ["c"], ["liar"], ["lie"]):
            if CALL not in legal:
                raise InputError("There is no play to call yet.")
            return [CALL]
        picked = ranks.read(text)
        if legal == (CALL,):
            raise InputError("Only you have cards left, so you must call.")
        if not 1 <= len(picked) <= MAX_PLAY:
            raise InputError(f"Play 1 to {MAX_PLAY} cards.")
        if collections.Counter(picked) - collections.Counter(faces.hand):
            raise InputError(f"You cannot play {ranks.spell(picked)} from {ranks.spell(faces.hand)}.")
        self._picked = picked
        return [PLAYS.index(ranks.split(picked, faces.table))]

    def write_move(self, state: State, actions: Sequence[int]) -> str:
        put: Cards = PLAYS[actions[0]]
        return ranks.spell(ranks.pick(self._faces.hand, put, self._faces.table)) or "call"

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
