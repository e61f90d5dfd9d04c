"""What a seat sees of Liar's Dice. In the text, `+1` is the seat after the observer's."""

from games.core.rules import seats_from
from games.core.views import Layout, Slices, View, Views
from games.perudo.rules import Perudo, Round, State


class Public(View[Perudo, State]):
    """The standing and this round's bids."""

    def layout(self) -> Layout:
        players, bids = self.rules.players, len(self.rules.bids)
        layout: Layout = {
            "dice": (players, self.rules.dice + 1),
            "opener": (players,),
            "turn": (players,),
            "bids": (players, bids),
            "last_bid": (bids,),
        }
        if self.rules.lives:
            layout["lives"] = (players, self.rules.lives + 1)
        if self.rules.has_palifico:
            layout |= {"palifico": (1,), "unspent": (players,)}
        return layout

    def write(self, out: Slices, state: State, seat: int) -> None:
        round_, players = state.round, self.rules.players
        for place, other in enumerate(seats_from(seat, players)):
            out["dice"][place, round_.dice[other]] = 1
            if round_.lives:
                out["lives"][place, round_.lives[other]] = 1
            if round_.unspent:
                out["unspent"][place] = round_.unspent[other]
        if round_.palifico:
            out["palifico"][0] = 1
        out["opener"][(round_.opener - seat) % players] = 1
        if self.rules.player(state) >= 0:
            out["turn"][(round_.turn - seat) % players] = 1
        for bidder, action in round_.bids:
            out["bids"][(bidder - seat) % players, action] = 1
        if round_.bids:
            out["last_bid"][round_.bids[-1][1]] = 1

    def describe(self, state: State, seat: int) -> str:
        round_, players = state.round, self.rules.players
        standing = " | ".join(
            f"{name} {' '.join(str(int(by_seat[other])) for other in seats_from(seat, players))}"
            for name, by_seat in (("dice", round_.dice), ("lives", round_.lives), ("unspent", round_.unspent))
            if by_seat
        )
        turn = f" | turn +{(round_.turn - seat) % players}" if self.rules.player(state) >= 0 else ""
        return (
            f"{standing}{' | palifico' * round_.palifico} | {_describe_bids(self.rules, round_, seat)}{turn}"
        )


class Private(View[Perudo, State]):
    """One's own dice, in no order."""

    def layout(self) -> Layout:
        return {"hand": (self.rules.sides, self.rules.dice + 1)}

    def write(self, out: Slices, state: State, seat: int) -> None:
        hand = state.round.hand(seat)
        for face in range(self.rules.sides):
            out["hand"][face, hand.count(face + 1)] = 1

    def describe(self, state: State, seat: int) -> str:
        return f"holding {_describe_hand(state.round, seat)}"


class PublicPast(View[Perudo, State]):
    """Every earlier round. A call shows all dice, so nothing of the past is private."""

    def layout(self) -> Layout:
        rounds, players = self.rules.longest_match, self.rules.players
        return {
            "past_hands": (rounds, players, self.rules.sides),
            "past_opener": (rounds, players),
            "past_actions": (rounds, self.rules.num_actions),
        }

    def write(self, out: Slices, state: State, seat: int) -> None:
        players = self.rules.players
        for index, round_ in enumerate(state.past):
            for place, other in enumerate(seats_from(seat, players)):
                for face in round_.hand(other):
                    out["past_hands"][index, place, face - 1] += 1
            out["past_opener"][index, (round_.opener - seat) % players] = 1
            # Bids only rise, so which were made also says in what order, and by whom.
            out["past_actions"][index, round_.actions] = 1

    def describe(self, state: State, seat: int) -> str:
        order = seats_from(seat, self.rules.players)
        return "\n".join(
            f"round {number}: {_describe_bids(self.rules, round_, seat)} | "
            f"shown {' '.join(_describe_hand(round_, other) for other in order)}"
            for number, round_ in enumerate(state.past, 1)
        )


def make_views(rules: Perudo) -> Views:
    return Views(Public(rules), Private(rules), PublicPast(rules))


def _describe_hand(round_: Round, seat: int) -> str:
    return "".join(map(str, sorted(round_.hand(seat)))) or "none"


def _describe_bids(rules: Perudo, round_: Round, seat: int) -> str:
    said = " ".join(map(rules.name_action, round_.actions)) or "none"
    return f"opener +{(round_.opener - seat) % rules.players} | bids {said}"
