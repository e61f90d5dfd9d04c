"""Liar's Dice as a person at the table sees it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from games.core import typed
from games.core.errors import InputError
from games.core.rules import CHANCE
from games.core.tabletop import Conduct, Frame, Scene, Tabletop
from games.core.typed import counted
from games.perudo.odds import AT_LEAST, exact_chances
from games.perudo.rules import WILD, Bid, Perudo, Round, State, count

_FACES = typed.with_plurals(
    {str(face): f"{face} {typed.NUMBERS[face]}" for face in range(1, 7)} | {"1": "1 one ace"}
)


class PerudoTabletop(Tabletop[Perudo, State]):
    title = "Liar's Dice"
    how_to_move = "Type a bid, such as `2x5` or `two fives`, or `liar` or `exact`."

    def how_to_play(self) -> list[str]:
        rules = self.rules
        ones = {
            "perudo": "A bid on ones counts double: half the quantity, rounded up, moves to ones, "
            "and leaving them takes twice the quantity plus one.",
            "plain": "Ones rank above the top face.",
        }
        exact = " Or call it exact: if you are right you regain a lost die, and if not you lose one."
        return [
            f"Everyone starts with {counted(rules.dice, 'die', 'dice')}, rolled in secret each round. A bid "
            "such as 3 fives claims that at least three dice on the whole table show a five. Ones are wild.",
            f"On your turn, raise the quantity, or the face at the same quantity. {ones[rules.bidding]}",
            "Or call the last bid a lie. All dice are shown: the bidder loses a die if there are too few, "
            f"and otherwise you do.{exact * rules.exact}",
            "The last player with dice wins.",
        ]

    def scene(self, state: State) -> Scene:
        rules = self.rules
        if state.over:
            return self._scene(state.past[-1], len(state.past), state.round.dice)
        legal = rules.legal_actions(state) if rules.player(state) == self.seat else ()
        return self._scene(state.round, len(state.past) + 1, state.round.dice, legal)

    def _scene(self, round_: Round, number: int, dice: Sequence[int], legal: Sequence[int] = ()) -> Scene:
        rules, called = self.rules, round_.call is not None
        return {
            "round": number,
            "sides": rules.sides,
            "seats": [
                {
                    "out": not left,
                    "dice": left,
                    "faces": sorted(round_.hand(seat)) if called or seat == self.seat else None,
                }
                for seat, left in enumerate(dice)
            ],
            "bids": [{"seat": seat, **rules.bids[action]._asdict()} for seat, action in round_.bids],
            "found": count(round_.rolled, rules.bids[round_.bids[-1][1]].face) if called else None,
            "may_bid": [list(rules.bids[action]) for action in rules.ladder if action in legal],
            "may_call": rules.call_liar in legal,
            "may_call_exact": rules.call_exact in legal if rules.exact else None,
        }

    def frames(self, before: State, action: int, after: State) -> list[Frame]:
        rules, seat, number = self.rules, before.round.turn, len(before.past) + 1
        if rules.player(before) == CHANCE:
            says = f"Round {number}: {len(after.round.rolled)} dice are on the table."
            return [] if rules.player(after) == CHANCE else [Frame("deal", None, says, self.scene(after))]
        if action < rules.call_liar:
            says = f"{self.names[seat]} bid {_name_bid(rules.bids[action])}."
            return [Frame("play", seat, says, self.scene(after))]
        called, left = after.past[-1], after.round.dice
        loser, regains = rules.judge(called)
        scene, face = self._scene(called, number, left), rules.bids[called.bids[-1][1]].face
        if regains:
            fate = "regained a die" if left[loser] > called.dice[loser] else "had no die to regain"
        else:
            fate = "lost a die" if left[loser] else "lost the last die"
        shown = ", ".join(_name_dice(called.hand(each)) for each, dice in enumerate(called.dice) if dice)
        found = f"The dice ({shown}) had {_name_bid(Bid(scene['found'], face))}. {self.names[loser]} {fate}."
        call = "a lie" if action == rules.call_liar else "exact"
        return [
            Frame("call", seat, f"{self.names[seat]} called it {call}!", self.scene(before)),
            Frame("reveal", loser, found, scene),
        ]

    def describe(self, state: State) -> str:
        dice = zip(self.names, state.round.dice, strict=True)
        seats = " | ".join(
            f"{name}: {counted(left, 'die', 'dice') if left else 'out'}" for name, left in dice
        )
        return f"{seats}\nYou rolled: {_name_dice(state.round.hand(self.seat))}"

    def read_move(self, state: State, text: str) -> list[int]:
        rules, legal = self.rules, self.rules.legal_actions(state)
        match typed.words(re.sub(r"(?<=\d)\s*[xX×*]\s*(?=\d)", " ", text)):
            case ["liar" | "lie" | "call" | "c" | "dudo" | "exact" | "e" | "calza"] if not state.round.bids:
                raise InputError("There is no bid to call yet.")
            case ["liar" | "lie" | "call" | "c" | "dudo"]:
                return [rules.call_liar]
            case ["exact" | "e" | "calza"]:
                if not rules.exact:
                    raise InputError("These rules have no exact call.")
                return [rules.call_exact]
            case [amount, face] if (quantity := typed.read_number(amount)) and face in _FACES:
                bid = Bid(quantity, int(_FACES[face]))
            case _:
                raise InputError(self.how_to_move)
        if bid.face > rules.sides or bid.quantity > len(state.round.rolled):
            raise InputError(f"There are only {len(state.round.rolled)} dice, of {rules.sides} sides.")
        if rules.bids.index(bid) not in legal:
            raise InputError(f"A bid must be higher than {_name_bid(rules.bids[state.round.bids[-1][1]])}.")
        return [rules.bids.index(bid)]

    def write_move(self, state: State, actions: Sequence[int]) -> str:
        rules, (action,) = self.rules, actions
        return _name_bid(rules.bids[action]) if action < rules.call_liar else rules.name_action(action)

    def lie_chance(self, state: State, observation: Mapping[str, np.ndarray]) -> float | None:
        """From one's own dice alone."""
        bids = state.round.bids
        return 1 - _chance_true(self.rules, state.round, bids[-1][1]) if bids else None

    @staticmethod
    def conduct(rules: Perudo, state: State, action: int) -> Conduct:
        """A bluff is a bid that the bidder's own dice make more likely false than true."""
        bids = action < rules.call_liar
        return Conduct(
            bluffed=_chance_true(rules, state.round, action) < 1 / 2 if bids else None,
            called=not bids if state.round.bids and rules.legal_actions(state)[0] < rules.call_liar else None,
        )


def _chance_true(rules: Perudo, round_: Round, action: int) -> float:
    """The chance of a bid, to the seat whose turn it is."""
    (quantity, face), hand = rules.bids[action], round_.hand(round_.turn)
    needed, unseen = max(quantity - count(hand, face), 0), len(round_.rolled) - len(hand)
    return float(exact_chances(rules)[AT_LEAST, int(face != WILD), unseen, needed + 1])


def _name_bid(bid: Bid) -> str:
    word = typed.NUMBERS[bid.face]
    return counted(bid.quantity, word, "sixes" if word == "six" else "")


def _name_dice(faces: Sequence[int]) -> str:
    return " ".join(map(str, sorted(faces)))


TABLETOP = PerudoTabletop
