"""The constants that a caller can reach, through `limit` and `without`.

The model has no switches. To leave a part out, its constant is given a value at which it does
nothing.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

FIXED_CUTOFF = 2.0  # hertz: the cut-off without adaptation, unless `limit` is lower


@dataclass(frozen=True)
class Settings:
    fastest: float  # hertz: the highest cut-off that the baseline may learn, which is `limit`
    slowest: float = 0.25  # hertz: the lowest, which still follows breathing
    tolerance: float = 0.055  # a normalised distance below this is one shape, in a clean lead
    memory: float = 8.0  # beats: the distance at which a beat's weight in a template is halved
    far_weight: float = 0.05  # of a similar beat that is rare, however many minutes away it lies
    flat_weight: float = 0.01  # of a flat row in every template, so that the mean of none is flat
    unmoved_weight: float = 1e-3  # of the baseline as it stands, beside a trusted PR level
    t_end: float = 0.44  # seconds from R to the end of T at 60 a minute: a change lies before it
    residual_weight: float = 0.5  # of the squared residuals counts as noise; the rest is wander
    unmatched: float = 0.7  # of its own power is the noise under a beat that has no template
    silence: float = 1.3  # seconds after a beat: from here on, the heart may be doing anything
    least_jump: float = 0.4  # of the tallest wave nearby: the baseline can follow a smaller step
    leak: float = 50.0  # times the quick wander that the baseline shows may hide in a template


Part = Literal[
    "nothing",
    "templates",
    "changes",
    "shapes",
    "following",
    "distant beats",
    "zero",
    "weights",
    "unmatched beats",
    "adaptation",
    "jumps",
    "fallback",
    "directions",
    "distant kin",
    "strangers",
]
WITHOUT: dict[Part, dict[str, float]] = {
    "nothing": {},
    "templates": {"flat_weight": inf, "t_end": -1},
    "changes": {"t_end": -1},
    "shapes": {"tolerance": 1e3},
    "following": {"memory": inf},
    "distant beats": {"far_weight": 0},
    "zero": {"unmoved_weight": 1e9},
    "weights": {"residual_weight": 0},
    "unmatched beats": {"unmatched": 0},
    "adaptation": {},
    "jumps": {"least_jump": 1e9},
    "fallback": {"silence": inf},
    "directions": {"leak": 0},
}
WITHOUT["distant kin"] = WITHOUT["distant beats"]
WITHOUT["strangers"] = WITHOUT["unmatched beats"]


def settings_for(limit: float, without: Part) -> Settings:
    """The constants for the caller's `limit` and `without`."""
    settings = Settings(fastest=limit, **WITHOUT[without])
    if without == "adaptation":
        fixed = min(FIXED_CUTOFF, limit)
        return replace(settings, slowest=fixed, fastest=fixed)
    return settings
