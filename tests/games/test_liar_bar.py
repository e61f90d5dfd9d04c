import subprocess
import sys

import numpy as np
import pytest

from games.liar_bar import encodings
from tests.games.positions import play, seen


def test_deal_is_hypergeometric():
    assert dict(play("liar_bar").chance_outcomes())[2] == pytest.approx(28 * 220 / 15504)
    assert play("liar_bar", 5, 3).chance_outcomes() == [(0, 1.0)]


def test_the_opener_cannot_call_and_needs_the_cards():
    assert play("liar_bar(players=2)", 1, 2).legal_actions() == [1, 2, 3, 4, 6, 7]


def test_empty_hands_are_skipped_and_the_last_with_cards_must_call():
    state = play("liar_bar(players=3)", 0, 1, 2, 6, 1, 1, 3, 1, 1)
    assert (state.current_player(), state.legal_actions()) == (1, [0, 1, 2, 3, 4, 7])
    assert play("liar_bar(players=2)", 0, 0, 6, 1, 3).legal_actions() == [0]


@pytest.mark.parametrize(("action", "returns"), [(5, [0.5, 0, 0.5]), (4, [0, 0.5, 0.5])])
def test_one_fake_card_loses_a_called_play(action, returns):
    assert play("liar_bar(players=3,roulette=off)", 2, 2, 2, action, 0).returns() == returns


@pytest.mark.parametrize(("roulette", "chance"), [("revolver", 1 / 5), ("respin", 1 / 6)])
def test_the_second_pull(roulette, chance):
    state = play(f"liar_bar(players=2,roulette={roulette})", 0, 0, 1, 0, 0, 0, 0, 1, 0)
    assert dict(state.chance_outcomes())[1] == pytest.approx(chance)


def test_a_certain_pull_is_still_a_chance_node():
    assert play("liar_bar(players=2,chambers=1)", 0, 0, 1, 0).chance_outcomes() == [(1, 1.0)]


@pytest.mark.parametrize(
    ("rule", "fired", "opener"), [("loser", 0, 1), ("loser", 1, 2), ("next", 0, 2), ("next", 1, 2)]
)
def test_who_opens_after_seat_1_pulls(rule, fired, opener):
    state = play(f"liar_bar(players=3,opener={rule})", 2, 2, 2, 2, 0, fired, *[2] * (3 - fired))
    assert state.current_player() == opener


def test_survivors_share_a_capped_match():
    state = play("liar_bar(players=3,roulette=respin,max_rounds=1)", 2, 2, 2, 1, 0, 1)
    assert state.returns() == [0, 0.5, 0.5]
    assert state.get_game().rules.capped(state.position)


def test_shaped_rewards_wait_for_the_seat_s_next_turn():
    state = play("liar_bar_shaped(players=2,opener=next)", 0, 0, 1, 0, 0, 0, 0)
    assert state.rewards() == [0, 0]
    state.apply_action(1)
    assert state.rewards() == [-0.2, 0]
    for action in (0, 1):
        state.apply_action(action)
    assert state.returns() == pytest.approx([1.0, -0.2])


def test_the_two_player_round_has_the_known_size():
    histories, information_states, waiting = 0, set(), [play("liar_bar(players=2,roulette=off)")]
    while waiting:
        state, histories = waiting.pop(), histories + 1
        if state.current_player() >= 0:
            information_states.add(state.information_state_string())
        waiting += [state.child(action) for action in state.legal_actions()]
    assert (histories, len(information_states)) == (147_166, 3_866)


def test_the_paper_s_inputs():
    state = play("liar_bar", 2, 2, 2, 2, 1, 0, 0, 2, 2, 2, 2, 4, 2, 6, 3)
    np.testing.assert_allclose(
        encodings.paper(state.get_game().rules, seen(state)),
        np.concatenate(
            [
                [1, 0, 0, 0],
                np.array([1, 2, 4, 2, 3]) / 5,
                [1, 1 / 5, 1 / 6, 1 / 6, 1 / 6],
                np.array([1, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 3, 0, 0, 0, 2, 0, 0, 0]) / 3,
            ]
        ),
        rtol=1e-6,
    )
    state = play("liar_bar(players=2,roulette=off)", 2, 2)
    assert encodings.paper(state.get_game().rules, seen(state)).shape == (17,)


def test_the_compact_state_forgets_where_the_dead_sat_and_the_order_of_plays():
    def compact(*actions):
        state = play("liar_bar", 2, 2, 2, 2, *actions)
        return int(encodings.compact(state.get_game().rules, seen(state)))

    assert compact(1, 0, 1, 2, 2, 2) == compact(2, 0, 1, 2, 2, 2) != compact()
    assert (
        compact(1, 3, 1, 1, 1, 1, 1, 1) == compact(1, 1, 1, 1, 1, 3, 1, 1) != compact(1, 1, 1, 1, 1, 1, 1, 3)
    )


def test_importing_the_games_loads_neither_jax_nor_numba():
    code = "import sys, games; assert not {'jax', 'numba'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


DEVILS = "liar_bar(deck=devil)"


def test_the_devil_is_one_of_the_real_cards_while_three_are_alive():
    odds = dict(play(DEVILS).chance_outcomes())
    assert sum(chance for outcome, chance in odds.items() if outcome > 5) == pytest.approx(1 / 4)
    assert odds[6 + 2] == pytest.approx(21 * 66 / 15504)
    assert max(dict(play(DEVILS, 7).chance_outcomes())) == 5
    last_two = play("liar_bar(deck=devil,players=3,chambers=1)", 2, 2, 2, 1, 0, 1)
    assert last_two.chance_outcomes() == play("liar_bar").chance_outcomes()


def test_the_devil_goes_down_alone_and_looks_like_any_card():
    assert play(DEVILS, 10, 1, 1, 1).legal_actions() == [2, 5, 9, 10]
    devil, other = (play(DEVILS, 7, 2, 2, 2, action) for action in (10, 2))
    assert devil.information_state_string(1) == other.information_state_string(1)
    assert devil.information_state_string(0) != other.information_state_string(0)


@pytest.mark.parametrize("opener", ["loser", "next"])
def test_a_called_devil_makes_all_who_hold_cards_pull_from_the_caller_on(opener):
    # Seat 3 runs out of cards. Seat 0 then plays the Devil, and seat 1 calls it.
    state = play(f"liar_bar(deck=devil,opener={opener})", 7, 2, 2, 2, 1, 1, 1, 6, 1, 1, 1, 5, 10, 0, 1, 0)
    assert state.position.chambers == (6, 0, 5, 6)
    for outcome in (2, 2, 2):
        state.apply_action(outcome)
    assert state.current_player() == 0


def test_one_volley_can_end_the_match():
    assert play(DEVILS, 2, 7, 2, 2, 1, 10, 0, 1, 1, 1).returns() == [0, 1, 0, 0]
    assert play("liar_bar(deck=devil,roulette=off)", 2, 7, 2, 2, 1, 10, 0).returns() == [0, 1, 0, 0]
