"""The boxes that say which file to open, and how to read it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ...io._channel import WORDING
from .._live import WRAP, choice, look, value_of
from ._upload import Upload

# Of several uploaded files, the one to open; the others are its companions.
_MAIN = (".hea", ".mat", ".edf", ".gz", ".tsv")
_AUTOMATIC = {"as in the file": None}
# A message names an argument of `load` as the remedy. Here, each of those is a control.
_CONTROLS = {
    "fs": "the box “rate”",
    "time_unit": "the list “time column in”",
    "unit": "the list “unit”",
    "lead": "the list “lead”",
    "lenient": "“read what can be read”, under “if damaged”,",
    "decimal": "the list “decimal mark”",
}


def _box(label: str, value: str = "", hint: str = "") -> Any:
    options = {"placeholder": hint, "continuous_update": False}
    return widgets.Text(value, description=label, **options, **look())


def _number(box: Any, what: str, example: int) -> float | None:
    if re.fullmatch(r"\s*[1-4]?\d[,.]\d{3}\s*", box.value):  # No rate is under 50 Hz.
        return float(re.sub("[,.]", "", box.value))  # So the mark stands between thousands.
    try:
        return float(box.value.replace(",", ".")) if box.value.strip() else None
    except ValueError:
        raise ValueError(f"Type the {what} as a plain number, such as {example}.") from None


class Opener(widgets.VBox):
    """Calls `on_change(new_file)` when there is something to read, and the others as it uploads."""

    def __init__(
        self,
        source: str,
        on_change: Callable[[bool], None],
        on_progress: Callable[[int], None],
        on_failure: Callable[[Exception], None],
    ) -> None:
        self._on_change, self._quiet = on_change, False
        self._uploaded: dict[str, Path] = {}
        self.upload = Upload(on_progress, self._on_upload, on_failure)
        self.path = _box("or a path", source)
        self.fs = _box("rate (Hz)", hint="as in the file")
        self.heart_rate = _box("heart rate (/min)", hint="only if above 200")
        self.lists = {
            "unit": choice("unit", _AUTOMATIC | {u: u for u in ("V", "mV", "µV", "unknown")}),
            "time_unit": choice(
                "time column in", _AUTOMATIC | {u: u for u in ("s", "ms", "µs", "ns")}
            ),
            "decimal": choice("decimal mark", _AUTOMATIC | {"point": ".", "comma": ","}),
            "strict": choice("if damaged", {"stop": None, "read what can be read": False}),
        }
        fields = [self.fs, *self.lists.values(), self.heart_rate]
        self.details = widgets.Accordion([widgets.Box(fields, layout=WRAP)])
        self.details.set_title(0, "How to read it: rate, unit and more")
        self.details.selected_index, self.details.layout.max_width = None, "840px"
        super().__init__([widgets.HBox([self.upload, self.path]), self.details])
        for field in fields:
            field.observe(self._on_field, "value")
        self.path.observe(self._on_path, "value")

    def name(self) -> str:
        """The source as the reader knows it."""
        return self.path.value.strip().strip("\"'") or "sample"

    def source(self) -> str:
        return str(self._uploaded.get(self.name(), self.name()))

    def settings(self) -> dict[str, Any]:
        """The arguments of `load` that the reader has set."""
        values = {name: value_of(field) for name, field in self.lists.items()}
        values = {"fs": _number(self.fs, "rate", 360), **values}
        return {name: value for name, value in values.items() if value is not None}

    def rough_rate(self) -> float | None:
        return _number(self.heart_rate, "heart rate", 400)

    def wording(self) -> dict[str, str]:
        """How the messages of `load` are to name things, for someone who has boxes and buttons."""
        uploaded = {"source": self.name(), "together": "in the same upload"}
        return WORDING | _CONTROLS | (uploaded if self.name() in self._uploaded else {})

    def others(self) -> list[str]:
        """The uploaded files that are no companions of the open one."""
        if self.name() not in self._uploaded:
            return []
        stem = self._uploaded[self.name()].stem.removesuffix(".tsv")  # BIDS: a.tsv.gz, a.json
        return [name for name, p in self._uploaded.items() if p.stem.removesuffix(".tsv") != stem]

    def _on_field(self, _change: object) -> None:
        if not self._quiet:
            self._on_change(False)

    def _on_upload(self, paths: list[Path]) -> None:
        main = next((p for kind in _MAIN for p in paths if p.suffix.lower() == kind), paths[0])
        self._uploaded = {path.name: path for path in paths}
        if self.path.value == main.name:
            self._on_path()
        self.path.value = main.name

    def _on_path(self, _change: object = None) -> None:
        """What was right for the last file would silently misread this one."""
        self._quiet = True
        self.fs.value = self.heart_rate.value = ""
        for field in self.lists.values():
            field.index = 0
        self._quiet = False
        self._on_change(True)
