"""The settings of `cfr`."""

import dataclasses

from algorithms.support.settings import Settings, setting


@dataclasses.dataclass(frozen=True, kw_only=True)
class CfrSettings(Settings):
    iterations: tuple[int, ...] = setting(
        (10_000, 50_000, 200_000),
        "Iterations for rounds of 2, 3, ... players; the last serves any larger.",
        1,
        10**9,
    )
