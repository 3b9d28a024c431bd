"""The reference page: every public name, for Sphinx to fill in from its docstring."""

import importlib
import inspect

import ecgbw
from ecgbw.qrs import _DETECTORS

INTRODUCTION = """
Reference
=========

Every public name, with its docstring. :doc:`interface` has the same in brief, with the input rules.
"""
MODULES = {
    "ecgbw": "The main functions",
    "ecgbw.baseline": "Methods",
    "ecgbw.qrs": "Detectors",
    "ecgbw.simulate": "Simulation",
    "ecgbw.metrics": "Scores",
    "ecgbw.steps": "Steps of the papers",
    "ecgbw.experiments": "Result tables",
    "ecgbw.io": "Errors",
    "ecgbw.show": "Figures and widgets",
}
NOTES = {"ecgbw.qrs": "Choose one by its name, as in ``detect_qrs(x, fs, 'wavelet')``."}
NAMES = {
    "ecgbw.baseline": ecgbw.METHODS,
    "ecgbw.qrs": _DETECTORS,
    "ecgbw.io": ["RecordUnavailable"],
}


def page() -> str:
    parts = [INTRODUCTION]
    for name, title in MODULES.items():
        module = importlib.import_module(name)
        parts += [f"{title}\n{'-' * len(title)}", f".. currentmodule:: {name}", NOTES.get(name, "")]
        for member in NAMES.get(name) or module.__all__:
            thing = getattr(module, member)
            if inspect.isclass(thing):
                parts.append(f".. autoclass:: {member}\n   :members:")
            elif callable(thing):
                parts.append(f".. autofunction:: {member}")
            else:
                parts.append(f".. data:: {member}\n\n   Maps each method's name to its function.")
    return "\n\n".join(parts) + "\n"
