"""The controls of a method on a live figure, which are made from its signature."""

from collections.abc import Collection
from typing import Any

from ..baseline import METHODS
from ..validation import Parameter, look_up, parameters_of
from ._live import choice, slider

PLACES = 10  # decimals: far finer than any slider's step


def control_for(name: str, parameter: Parameter) -> Any:
    """The control that suits a method's parameter; None if its signature gives no range."""
    if name == "joint":
        return choice(name, {"one heart's leads together": None, "each lead by itself": False})
    if parameter.choices:
        return choice(name, parameter.choices, parameter.default)
    usual = parameter.range
    if usual is None or parameter.default is None:
        return None
    label = f"{name} ({usual.unit})" if usual.unit else name
    step = 1 if parameter.whole else 0.1 if usual.low >= 1 else min(usual.low or 0.01, 0.01)
    return slider(label, parameter.default, usual.low, usual.high, step)


class MethodControls:
    """A list of methods on a live figure, followed by the chosen one's own parameters."""

    def __init__(self, method: str) -> None:
        look_up(method, METHODS, "method")
        self.choice = choice("method", METHODS.keys(), method)
        self._made: dict[str, dict[str, Any]] = {}

    def current(self, leave_out: Collection[str]) -> dict[str, Any]:
        """The controls to show now. Their keys begin with "_", to clash with no others."""
        name = self.choice.value
        if name not in self._made:
            made = {k: control_for(k, p) for k, p in parameters_of(METHODS[name]).items()}
            self._made[name] = {k: c for k, c in made.items() if c is not None}
        shown = {f"_{k}": c for k, c in self._made[name].items() if k not in leave_out}
        return {"method": self.choice, **shown}

    @staticmethod
    def parameters(values: dict[str, Any]) -> dict[str, Any]:
        """A slider's 0.4 may arrive as 0.4000000000000001, which is rounded here."""
        own = {name[1:]: value for name, value in values.items() if name.startswith("_")}
        return {name: round(v, PLACES) if isinstance(v, float) else v for name, v in own.items()}
