import json

import pyspiel
import pytest
from open_spiel.python.algorithms import exploitability

import algorithms
import games
from experiments.studies.one_card_poker import strategy, thresholds


def pairs(ours, theirs):
    yield ours, theirs
    for action in theirs.legal_actions():
        yield from pairs(ours.child(action), theirs.child(action))


def test_three_cards_are_kuhn_poker_state_for_state():
    game, kuhn = games.load("one_card_poker(cards=3)"), pyspiel.load_game("kuhn_poker")
    states = list(pairs(game.new_initial_state(), kuhn.new_initial_state()))
    assert len(states) == 58
    for ours, theirs in states:
        assert ours.current_player() == theirs.current_player()
        assert ours.legal_actions() == theirs.legal_actions()
        assert ours.returns() == theirs.returns()
        assert not ours.is_chance_node() or ours.chance_outcomes() == theirs.chance_outcomes()
    for seat in range(2):
        dealt = [pair for pair in states if not pair[0].is_chance_node()]
        keys = {tuple(state.information_state_string(seat) for state in pair) for pair in dealt}
        assert len({ours for ours, _ in keys}) == len({theirs for _, theirs in keys}) == len(keys)
    for bound in ("max_game_length", "min_utility", "max_utility", "utility_sum", "max_chance_outcomes"):
        assert getattr(game, bound)() == getattr(kuhn, bound)()


@pytest.mark.parametrize(("cards", "lowest"), [(2, 2), (3, 3), (10, 6)])
def test_threshold_bets_and_calls_with_the_upper_half(cards, lowest):
    game = games.load(f"one_card_poker(cards={cards})")
    for chances in strategy(game, algorithms.load_player("threshold", game)).values():
        assert chances == [card >= lowest for card in range(1, cards + 1)]


@pytest.mark.parametrize(("cards", "value"), [(3, -1 / 18), (10, -11 / 180)])
def test_the_shipped_policy_is_an_equilibrium(cards, value):
    game = games.load(f"one_card_poker(cards={cards})")
    best = algorithms.load_policy("best", game)
    assert exploitability.exploitability(game, best) < 2e-5
    assert algorithms.exact_returns(game, [best, best], seating="fixed")[0] == pytest.approx(value, abs=1e-6)


def test_thresholds_are_read_from_the_bets():
    assert list(thresholds([0.4, 0.1, 0.01, 0, 0, 0.3, 0.9, 1]).values()) == [2, 6, 7]
    assert list(thresholds([0, 0, 0]).values()) == [None, None, None]


def test_a_run_answers_the_exercise(command, tmp_path):
    run = command("run", "--game=one_card_poker", "--preset=quick", "--iterations=1000", "--out=run")
    assert "The opener bluffs with cards up to" in run.out
    study = json.loads((tmp_path / "run/results.json").read_text())["study"]
    found, won = study["policies"]["openspiel_cfr"], study["against_threshold"]
    assert found["opener_value"] == pytest.approx(-11 / 180, abs=1e-3)
    assert found["opener"]["bluffs_up_to"] <= 3 < 7 <= found["opener"]["value_bets_from"]
    assert 0 < won["openspiel_cfr"]["mean"] < won["best response"]["mean"]
    assert "opener calls a bet" in (tmp_path / "run/report.html").read_text(encoding="utf-8")


def test_our_learners_point_from_kuhn_poker_to_its_twin(command):
    command("run", "--game=kuhn_poker", "--algorithm=nfsp").refuses("one_card_poker(cards=3)")


@pytest.mark.slow
def test_our_nfsp_nears_the_equilibrium_of_kuhn_poker(command, tmp_path):
    game = games.load("one_card_poker(cards=3)")
    assert command("run", f"--game={game}", "--algorithm=nfsp", "--curve_points=0", "--out=run").status == 0
    policy = algorithms.load_policy(tmp_path / "run/policies/nfsp.npz", game)
    assert exploitability.exploitability(game, policy) < 0.03
