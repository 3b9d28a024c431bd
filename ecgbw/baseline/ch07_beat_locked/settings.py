"""The constants that a caller can reach, through `limit` and `without`.

The model has no switches. To leave a part out, its constant is given a value at which it does
nothing.
"""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, Literal

FIXED_CUTOFF = 2.0  # hertz: the cut-off without adaptation, unless `limit` is lower


@dataclass(frozen=True)
class Settings:
    # The baseline may learn a cut-off between these two, in hertz. The first is the caller's
    # `limit`, and the second is still high enough to follow breathing.
    fastest: float
    slowest: float = 0.25
    # The learning is stopped after so many rounds. `model.py` says why.
    rounds: int = 4
    # In a clean lead, two QRS complexes are of one shape if their normalised distance is less.
    tolerance: float = 0.055
    # A beat's weight in a template is halved at this distance, in beats.
    memory: float = 8.0
    # A rare beat counts for this much in another's template, however many minutes lie between.
    far_weight: float = 0.05
    # A flat row counts for this much in every template, so that the mean of no beats is flat.
    flat_weight: float = 0.01
    # Beside a trusted PR level, the baseline as it stands counts for this much in placing zero.
    unmoved_weight: float = 1e-3
    # At 60 beats a minute, the T wave ends so many seconds after R. A change lies before that.
    t_end: float = 0.44
    # This share of the squared residuals counts as noise. The rest may be wander.
    residual_weight: float = 0.45
    # Under a beat that has no template, the noise has this share of the beat's own power.
    unmatched: float = 0.7
    # From so many seconds after a beat, the heart may be doing anything.
    silence: float = 1.3
    # A jump is at least this share of the tallest wave nearby. The baseline follows a smaller one.
    least_jump: float = 0.4
    # A template of few beats still holds some wander. We allow for this many times the power of
    # the quick wander in the baseline. Needed by: test_twelve_leads.py.
    leak: float = 50.0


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
WITHOUT: dict[Part, dict[str, Any]] = {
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
