"""How often each kind of interval that we print holds the true value, in seeded simulations."""

import numpy as np
import pytest
import scipy.stats

import algorithms
import games
from algorithms.evaluation.exploitability import exact_best_response
from algorithms.evaluation.responders import lower_bound
from algorithms.evaluation.scores import Score
from algorithms.support.intervals import ratio_interval, student, weighted_sum, wilson
from experiments.reproduction.bench import over_seeds

TRIALS = 600
ENOUGH = 0.93  # 95%, less two standard errors of so many trials.


def coverage(intervals, truth):
    low, high = np.array([each[-2:] for each in intervals if each is not None]).T
    return np.mean((low <= truth + 1e-12) & (truth - 1e-12 <= high))


@pytest.mark.parametrize("matches", [1, 2, 10, 50, 1000])
def test_wilson_s_interval_covers_every_rate(matches):
    """Wins are whole numbers, so its coverage swings about 95% as the rate changes."""
    wins, rates = np.arange(matches + 1), np.linspace(0.0001, 0.9999, 999)[:, None]
    _, low, high = np.array([wilson(count, matches) for count in wins]).T
    covered = (scipy.stats.binom.pmf(wins, matches, rates) * ((low <= rates) & (rates <= high))).sum(1)
    assert covered.mean() > 0.949
    assert covered.min() > 0.91


@pytest.mark.parametrize("matches", [1, 3, 10, 100])
@pytest.mark.parametrize(
    ("values", "chances"),
    [
        ((0, 1), (0.98, 0.02)),
        ((-2, -1, 1, 2), (0.05, 0.6, 0.05, 0.3)),
        ((-13, -1, 1, 13), (0.03, 0.1, 0.87, 0)),
    ],
)
def test_a_mean_return_is_covered(values, chances, matches):
    def estimate(returns):
        score = Score(1, span=(values[0], values[-1]))
        score.add(returns, returns, capped=0, decisions=0)
        return score.mean_return([0])

    samples = np.random.default_rng(0).choice(values, (TRIALS, matches, 1), p=chances)
    assert coverage(map(estimate, samples), np.dot(values, chances)) > ENOUGH


LOSSES = {
    "lognormal": lambda rng, match: (rng.random(len(match)) < 0.4) * rng.lognormal(-5, 1.5, len(match)),
    "rare blunders": lambda rng, match: np.where(rng.random(len(match)) < 0.02, 0.3, 0.002),
    "good and bad days": lambda rng, match: rng.lognormal(-5, 1, len(match))[match],
}


@pytest.mark.parametrize("kind", LOSSES)
@pytest.mark.parametrize("matches", [20, 200])
def test_skewed_losses_are_covered(kind, matches):
    rng = np.random.default_rng(1)
    counts = 1 + rng.poisson(rng.gamma(3, 3, 20_000))
    match = np.repeat(np.arange(len(counts)), counts)
    totals = np.bincount(match, np.minimum(LOSSES[kind](rng, match), 1))
    samples = rng.integers(len(counts), size=(TRIALS, matches))
    found = [ratio_interval(totals[some], counts[some]) for some in samples]
    assert coverage(found, totals.sum() / counts.sum()) > ENOUGH


@pytest.mark.parametrize("matches", [1, 2, 10, 100])
@pytest.mark.parametrize(
    ("seats", "rate"), [([1], 0.03), ([2], 0.4), ([3], 0.3), ([1, 2, 3], 0.25), ([4], 0.25)]
)
def test_the_wins_of_a_name_with_several_seats_are_covered(seats, rate, matches):
    rng = np.random.default_rng(2)
    samples = rng.choice(seats, (TRIALS, matches))
    found = [ratio_interval(rng.random(matches) < rate * held, held, most=1) for held in samples]
    assert coverage(found, rate) > ENOUGH


@pytest.mark.parametrize("matches", [3, 30])
def test_the_share_of_lies_among_claims_is_covered(matches):
    rng = np.random.default_rng(3)
    claims = 1 + rng.poisson(6, (TRIALS, matches))
    lies = rng.binomial(claims, rng.beta(1.8, 0.2, claims.shape))
    found = [ratio_interval(*each, most=each[1].max()) for each in zip(lies, claims, strict=True)]
    assert coverage(found, 0.9) > ENOUGH


def test_with_one_seat_a_match_it_is_clopper_and_pearson_s():
    expected = scipy.stats.binomtest(3, 17).proportion_ci()
    assert ratio_interval([1] * 3 + [0] * 14, [1] * 17, most=1) == pytest.approx(expected)


def test_many_matches_give_the_normal_interval():
    totals = np.random.default_rng(4).exponential(0.1, 20_000)
    low, high = ratio_interval(totals, np.full(len(totals), 10))
    assert high - low == pytest.approx(2 * 1.96 * 0.01 / len(totals) ** 0.5, rel=0.1)


def test_too_little_data_gives_no_interval():
    assert ratio_interval([0.1] * 19, [9] * 19) is None
    assert ratio_interval([0.1] * 2 + [0] * 50, [9] * 52) is None
    assert ratio_interval([0], [0], most=1) is None
    assert np.isnan(student([0.3])[1:]).all()


@pytest.mark.parametrize("matches", [10, 300])
def test_a_difference_of_rates_is_covered(matches):
    wins = np.random.default_rng(5).binomial(matches, [0.3, 0.02], (TRIALS, 2))
    found = [weighted_sum([wilson(count, matches) for count in pair], [1, -1]) for pair in wins]
    assert coverage(found, 0.28) > ENOUGH


@pytest.mark.parametrize("seeds", [2, 4])
@pytest.mark.parametrize(("rate", "spread"), [(0.4, 0.05), (0.002, 0)])
def test_a_mean_over_seeds_is_covered(rate, spread, seeds):
    rng = np.random.default_rng(6)
    wins = rng.binomial(200, rng.normal(rate, spread, (TRIALS, seeds)))
    assert coverage([over_seeds([wilson(count, 200) for count in row]) for row in wins], rate) > ENOUGH


@pytest.mark.parametrize("matches", [2, 10])
def test_what_a_response_gains_is_covered(matches):
    game = games.load("kuhn_poker")
    player = algorithms.load_player("random", game)
    exact, response = exact_best_response(game, player)
    found = [lower_bound(game, player, response, matches=matches, seed=seed).interval for seed in range(100)]
    assert coverage(found, exact.exploitability) > ENOUGH
