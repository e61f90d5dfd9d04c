"""Solving a whole match, standing by standing from the endgames up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyspiel

import games
from algorithms.exact import compress
from algorithms.exact.regret import VAST, RoundSolver, WarmStart
from algorithms.exact.settings import SolveSettings
from algorithms.exact.walk import MAX_VISITS, showdown_payoffs, walk
from algorithms.policies.solution import NO_PATCH, Patch, Solution
from algorithms.policies.solved_policy import SolvedPolicy
from algorithms.support.storage import Arrays
from algorithms.support.threads import in_threads, thread_count
from algorithms.trainer import Metrics, Trainer
from algorithms.trees.standings import Chain, living
from algorithms.trees.tree import TooLargeError, Tree, build_tree
from games.core.rounds import MatchModel, RoundModel, Standing

BASE_ITERATIONS = 400  # Enough for a base that mostly serves as a warm start and off the beaten track.
RATE = 0.6  # A round's gap falls about as iterations ** -RATE.
MARGIN = 0.8  # The share of the target that is aimed for, leaving the rest for rounding.
SWEEPS = 4  # Where standings recur: how often each is solved, with the values of the time before.
LARGE = 50_000  # Histories above which unlikely branches are sampled.


class _Solved(NamedTuple):
    patches: list[Patch]
    odds: np.ndarray  # [standings, outcomes]
    gaps: np.ndarray  # [standings]
    iterations: int


def converge(
    solver: RoundSolver, weights: np.ndarray, allowed: float, max_iterations: int
) -> tuple[np.ndarray, np.ndarray]:
    """Iterates until the weighted gaps are within `allowed`. Returns each lane's best strategy, and its gap.

    With more than two players the gap does not fall steadily, so the best is often not the last.
    """
    best = solver.average()
    gaps = solver.gaps(best)
    while weights @ gaps > allowed and solver.iterations < max_iterations:
        solver.iterate(min(max(20, solver.iterations // 8), max_iterations - solver.iterations))
        strategy = solver.average()
        new_gaps = solver.gaps(strategy)
        better = np.pad(new_gaps < gaps, (0, best.shape[1] - len(gaps)), mode="edge")
        np.copyto(best, strategy, where=better)
        gaps = np.minimum(gaps, new_gaps)
    return best, gaps


class Solver(Trainer):
    """Spends its effort where a match is likely to go, and stops at the target."""

    unit = "groups of standings"
    anytime = False

    def __init__(self, model: MatchModel, actions: int, settings: SolveSettings) -> None:
        self.model, self.settings = model, settings
        self.solution = Solution(model, actions, settings.memory or None, {}, {}, {})
        if (histories := self.solution.tree(model.start).histories) > MAX_VISITS:
            raise TooLargeError(
                f"One round has {histories:.3g} public histories; the limit is {MAX_VISITS:,}."
            )
        self.chain = chain = Chain(model, close_up=True)
        self.values = chain.settle(chain.rough_odds)
        self.odds = {standing: chain.rough_odds[standing] for standing in chain.standings}
        self.gaps = dict.fromkeys(chain.standings, 0.0)
        self.starts: dict[RoundModel, WarmStart] = {}
        self.kinds: dict[RoundModel, list[Standing]] = {}
        for standing in chain.standings:
            self.kinds.setdefault(model.round(standing), []).append(standing)
        self.sweep = [(level, group) for level, groups in enumerate(chain.groups()) for group in groups]
        self.budget = len(self.sweep) * (1 if chain.descends else SWEEPS)
        self._done = 0
        self.allowed = self._share_out(MARGIN * settings.target * len(model.start))

    def _share_out(self, total_gap: float) -> dict[Standing, float]:
        """How much of the gap each group may leave, by its first standing, for the least work in all."""
        shares = {}
        for _, group in self.sweep:
            weight = self._visits(group) @ np.ptp(self._payoffs(group), axis=1).mean(0)
            shares[group[0]] = (weight * self._tree(group[0]).histories ** RATE) ** (1 / (1 + RATE)) + 1e-30
        return {first: total_gap * share / sum(shares.values()) for first, share in shares.items()}

    def _visits(self, standings: Sequence[Standing]) -> np.ndarray:
        return np.array([self.chain.visits[standing] for standing in standings])

    @property
    def done(self) -> int:
        return self._done

    def _tree(self, standing: Standing) -> Tree:
        return build_tree(self.model.round(standing), self.solution.actions, self.solution.memory)

    def _payoffs(self, standings: Sequence[Standing]) -> np.ndarray:
        """[living seats, outcomes, standings]."""
        return np.stack(
            [self.chain.payoffs(each, self.values)[:, living(each)].T for each in standings], axis=-1
        )

    def _new_solver(self, standing: Standing, payoffs: np.ndarray, start: WarmStart | None) -> RoundSolver:
        tree = self._tree(standing)
        # A base is walked in full if it can be, since it must answer on lines that are never played.
        below = 1e-4 if start and tree.histories > LARGE else 0.0
        if tree.histories > VAST:
            below = 1e-3
        return RoundSolver(tree, payoffs, start=start, sample_below=below, damping=self.settings.damping)

    def _solve_base(self, kind: RoundModel) -> None:
        """Solves the kind's typical round: the average of its standings' payoffs, by how often they come."""
        standings = self.kinds[kind]
        visits = self._visits(standings)
        payoffs = self._payoffs(standings) @ (visits / visits.sum())
        solver = self._new_solver(standings[0], payoffs[..., None], None)
        iterations = min(BASE_ITERATIONS, self.settings.max_iterations)
        solver.iterate(iterations)
        stakes = visits.sum() * solver.stakes.mean()
        tolerance = self.settings.tolerance / max(stakes, 1e-12)
        average = solver.average()
        base = compress.make_base(solver.tree, average, tolerance=tolerance)
        if solver.tree.memory is None:
            base = compress.fill_unreached(solver.tree, base, solver.best_moves(average))
        self.solution.bases[kind] = base
        self.starts[kind] = solver.warm_start()

    def _solve_group(self, group: Sequence[Standing]) -> _Solved:
        kind, tree = self.model.round(group[0]), self._tree(group[0])
        solver = self._new_solver(group[0], self._payoffs(group), self.starts[kind])
        visits = self._visits(group)
        strategy, _ = converge(solver, visits, self.allowed[group[0]], self.settings.max_iterations)
        base, stakes = self.solution.bases[kind], visits * solver.stakes.mean(0)
        patches = compress.make_patches(
            tree, strategy, base, stakes, tolerance=self.settings.tolerance, reached_by=strategy
        )
        # What counts from here on is the strategy as it is stored.
        # At a rare standing, a coarse patch can be worse than none.
        patched, plain = (solver.gaps(compress.expand(tree, base, each)) for each in (patches, [NO_PATCH]))
        patches = [
            patch if helps else NO_PATCH for patch, helps in zip(patches, patched < plain, strict=True)
        ]
        stored = compress.expand(tree, base, patches)
        outcomes = np.eye(tree.odds.shape[-1])[..., None]
        odds = np.array([walk(tree, stored[None], showdown_payoffs(tree, each), 0) for each in outcomes]).T
        return _Solved(
            patches,
            (odds / odds.sum(-1, keepdims=True))[: len(group)],
            np.minimum(patched, plain),
            solver.iterations,
        )

    def advance(self) -> Metrics:
        """Solves a group of standings on each core."""
        position = self._done % len(self.sweep)
        level = self.sweep[position][0]
        wave = [
            group for its_level, group in self.sweep[position:][: 2 * thread_count()] if its_level == level
        ]
        for kind in dict.fromkeys(self.model.round(group[0]) for group in wave):
            if kind not in self.starts:
                self._solve_base(kind)
        results = in_threads(self._solve_group, wave)
        for group, solved in zip(wave, results, strict=True):
            self.solution.patches.update(zip(group, solved.patches, strict=True))
            self.odds.update(zip(group, solved.odds, strict=True))
            self.gaps.update(zip(group, solved.gaps, strict=True))
        self._done += len(wave)
        following = self._done % len(self.sweep)
        if not following or self.sweep[following][0] != level:
            self.values = self.chain.settle(self.odds)
        gap = sum(self.chain.visits[each] * gap for each, gap in self.gaps.items()) / len(self.model.start)
        return {"iterations": max(solved.iterations for solved in results), "estimated_exploitability": gap}

    def _so_far(self) -> Solution:
        solution = self.solution
        return Solution(
            self.model,
            solution.actions,
            solution.memory,
            dict(solution.bases),
            dict(solution.patches),
            self.values,
        )

    def policy(self) -> SolvedPolicy:
        return SolvedPolicy.of(self._so_far())

    def snapshot(self) -> Arrays:
        kinds = list(self.kinds)
        return self._so_far().to_arrays() | {
            "done": np.array(self._done),
            "odds": np.concatenate([self.odds[standing] for standing in self.chain.standings]),
            "gaps": np.array(list(self.gaps.values())),
            "all_values": np.array([self.values[standing] for standing in self.chain.standings]),
            **{f"start_{kinds.index(kind)}": np.stack(start) for kind, start in self.starts.items()},
        }

    def restore(self, snapshot: Arrays) -> None:
        self.solution = Solution.from_arrays(self.model, self.solution.actions, snapshot)
        self._done = int(snapshot["done"])
        ends = np.cumsum([len(odds) for odds in self.odds.values()])
        self.odds = dict(zip(self.chain.standings, np.split(snapshot["odds"], ends[:-1]), strict=True))
        self.gaps = dict(zip(self.chain.standings, snapshot["gaps"], strict=True))
        for index, kind in enumerate(self.kinds):
            if f"start_{index}" in snapshot:
                self.starts[kind] = WarmStart(*snapshot[f"start_{index}"])
        self.values = dict(zip(self.chain.standings, snapshot["all_values"], strict=True))


def make_solver(game: pyspiel.Game, settings: SolveSettings, seed: int) -> Solver:
    """The solver draws no random numbers, so `seed` changes nothing."""
    if not (model := games.kit(game).match):
        raise games.InputError(
            f"solve needs a match made of rounds, unlike {games.short_string(game)}. Try openspiel_cfr_plus "
            "or mmd."
        )
    try:
        return Solver(model, game.num_distinct_actions(), settings)
    except TooLargeError as error:
        raise TooLargeError(f"{error} Try a smaller game, a short --memory, or --algorithm=mmd.") from None
