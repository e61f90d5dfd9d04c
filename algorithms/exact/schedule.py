"""In what order the solver takes a match's standings, and how closely it solves each."""

import itertools
from collections.abc import Callable

import numpy as np

from algorithms.exact.regret import LARGE
from algorithms.trees.standings import Chain, in_groups
from algorithms.trees.tree import Tree
from games.core.rounds import Standing

RATE = 0.6  # A round's gap falls about as iterations ** -RATE.
BASE_GAP = 0.06  # About what share of a standing's stakes the base alone gives away.
LEFT_TO_BASE = 0.2  # The share of the whole gap that goes to rare standings which are not solved at all.

Group = list[Standing]


def stages(chain: Chain, tree: Callable[[Standing], Tree]) -> list[list[Group]]:
    """Groups of standings that share a walk. Those of one stage are solved side by side, on the same values.

    From the endgames up, each standing knows what those after it are worth. But the standings that matter
    most come first in a match, each at a depth of its own, where they leave most lanes empty. So if the
    first round is large, its standings go by how often they come, from the rarest up, on provisional values.
    """
    if not (chain.descends and tree(chain.start).histories > LARGE):
        return chain.groups()
    late = [[group for group in level if tree(group[0]) is not tree(chain.start)] for level in chain.groups()]
    early = [standing for standing in chain.standings if tree(standing) is tree(chain.start)]
    groups = enumerate(in_groups(sorted(early, key=lambda standing: -chain.visits[standing])))
    by_rank = [[group for _, group in band] for _, band in itertools.groupby(groups, _band)]
    return [stage for stage in late + by_rank[::-1] if stage]


def _band(ranked: tuple[int, Group]) -> int:
    """The first two groups, the next two, the next four, and so on."""
    return max(ranked[0], 1).bit_length()


def allowances(stakes: np.ndarray, histories: np.ndarray, total: float, *, skip: bool) -> np.ndarray:
    """How much of a `total` gap each group may leave, for the least work in all.

    Even measuring a large round takes seconds. So with `skip`, its rarest groups get no limit at all.
    """
    rising = np.argsort(stakes, kind="stable")
    rising = rising[skip & (histories[rising] > LARGE)]
    skipped = rising[np.cumsum(BASE_GAP * stakes[rising]) < LEFT_TO_BASE * total]
    shares = (stakes * histories.astype(float) ** RATE) ** (1 / (1 + RATE)) + 1e-30
    shares[skipped] = 0
    allowed = (total - BASE_GAP * stakes[skipped].sum()) * shares / shares.sum()
    allowed[skipped] = np.inf
    return allowed
