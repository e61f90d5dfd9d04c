"""How a run's policies are measured, during training and after it."""

import contextlib
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import games
from algorithms.catalogue import ALGORITHMS
from algorithms.evaluation.bounds import WORK, bounded_exploitability
from algorithms.evaluation.exploitability import Exploitability, exact_exploitability
from algorithms.evaluation.matches import is_batched, play_matches
from algorithms.evaluation.scores import Score
from algorithms.policies.player import Player
from algorithms.policies.spec_text import GREEDY
from algorithms.policies.specs import greedy, load_player
from algorithms.support.progress import progress_bar
from algorithms.support.threads import in_threads
from algorithms.trees.tree import TooLargeError
from experiments.commands.game_flag import pays_wins
from experiments.jobs.job import Job, fill_seats
from experiments.jobs.summary import name_line_up
from experiments.jobs.training import History

CURVE_SHARE = 5  # A point on a curve plays this many times fewer matches than a final match-up.
WORK_A_SECOND = 100_000  # Of bounds, for a network on a server core of 2025.
UNBATCHED_SHARE = 5  # And matches in pyspiel, which are slow, this many times fewer again.


def with_greedy(algorithm: str, player: Player) -> dict[str, Player]:
    return {algorithm: player} | (
        {GREEDY + algorithm: greedy(player)} if ALGORITHMS[algorithm].report_greedy else {}
    )


class Assessor:
    """Every figure has a seed of its own, drawn from the run's seed and unrelated to training's."""

    def __init__(self, job: Job) -> None:
        self.options, self.game = job.options, job.game
        self.baselines = [fill_seats(specs, self.game.num_players() - 1) for specs in job.profile.baselines]
        self.known = {spec: load_player(spec, self.game) for specs in self.baselines for spec in specs}
        self.shipped = ["best"] if games.has_kit(self.game) and games.kit(self.game).best else []
        self.metric = "win_rate" if pays_wins(self.game) else "mean_return"

    def play(
        self, line_up: Sequence[str], players: Mapping[str, Player], matches: int, occasion: object
    ) -> Score:
        seated = [players.get(name) or self.known[name] for name in line_up]
        matches = matches if is_batched(self.game, seated) else -(-matches // UNBATCHED_SHARE)
        seed = zlib.crc32(repr((self.options.seed, list(line_up), occasion)).encode())
        return play_matches(self.game, seated, matches=matches, seed=seed, names=line_up)

    def _exact(self, player: Player, seconds: float) -> Exploitability | None:
        with contextlib.suppress(TooLargeError):
            return exact_exploitability(self.game, player, max_seconds=seconds)
        return None

    def _bounds(self, player: Player, seconds: float) -> Exploitability | None:
        with contextlib.suppress(TooLargeError):
            return bounded_exploitability(self.game, player, work=min(int(seconds * WORK_A_SECOND), WORK))
        return None

    def curve_point(self, algorithm: str, player: Player, step: int) -> History:
        rows, matches = [], -(-self.options.eval_matches // CURVE_SHARE)
        for name, each in with_greedy(algorithm, player).items():
            for others in self.baselines:
                value, low, high = getattr(
                    self.play([name, *others], {name: each}, matches, step), self.metric
                )([0])
                rows.append(
                    {
                        "metric": self.metric,
                        "policy": name,
                        "against": name_line_up(others),
                        "value": value,
                        "low": low,
                        "high": high,
                    }
                )
        if exact := self._exact(player, self.options.exact_seconds / self.options.curve_points):
            rows.append({"metric": "exploitability", "policy": algorithm, "value": exact.exploitability})
        return rows

    def final(self, trained: Mapping[str, Player], *, show_progress: bool) -> dict[str, Any]:
        """Each policy in one seat, against the baselines, `best` and the other algorithms."""
        self.known |= {spec: load_player(spec, self.game) for spec in self.shipped}
        families = [with_greedy(algorithm, player) for algorithm, player in trained.items()]
        players = {name: player for family in families for name, player in family.items()}
        seats = self.game.num_players() - 1
        line_ups = [
            [name, *others]
            for family in families
            for name in family
            for others in self.baselines
            + [[other] * seats for other in (*self.shipped, *players) if other not in family]
        ] + [[spec, *others] for spec in self.shipped for others in self.baselines]
        exploitability = {}

        def match_up(line_up: Sequence[str]) -> dict[str, Any]:
            score = self.play(line_up, players, self.options.eval_matches, "final")
            value, *interval = getattr(score, self.metric)([0])
            counts = {"matches": score.matches, "capped": score.capped, "places": score.places.tolist()}
            bar.update()
            return {"players": line_up, self.metric: value, "interval": interval, **counts}

        with progress_bar("match-ups", len(line_ups), unit="tables", show=show_progress) as bar:
            batched = is_batched(self.game, [*players.values(), *self.known.values()])
            match_ups = in_threads(match_up, line_ups) if batched else list(map(match_up, line_ups))
        with progress_bar("best responses", len(players), unit="policies", show=show_progress) as bar:
            for name, player in players.items():
                seconds = self.options.exact_seconds
                if found := self._exact(player, seconds) or self._bounds(player, seconds):
                    exploitability[name] = found._asdict()
                bar.update()
        return {"metric": self.metric, "match_ups": match_ups, "exploitability": exploitability}
