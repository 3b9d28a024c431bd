"""The workbench's controls, and what each of them sets going."""

import html
import io
import math
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

from ..._drawing._style import Picture, as_png
from ...baseline import METHODS
from ...io._channel import Reading
from .._live import Live, alarm, button, choice, slider, value_of
from .._methods import MethodControls
from ._code import code_for
from ._opener import Opener
from ._overview import Overview, overview
from ._saver import Saver
from ._study import Recipe, Study
from ._view import View, picture_of, span_of
from ._words import caption, report

WINDOWS = {
    "one beat": None,
    **{f"{seconds:g} s": seconds for seconds in (2.5, 5, 10, 30)},
    **{f"{minutes} min": 60 * minutes for minutes in (1, 2, 5, 10)},
}
ALL = "all"  # in the list of leads, whose other entries are places among the file's signals
SLOW = 5_000_000  # samples, of all leads: beyond this a method keeps the reader waiting
STEP = 0.1  # seconds, of the position's slider
READING, MEASURING = 0.6, 0.85  # of the progress bar: where reading ends, and the overview begins


class Workbench(Live):
    def __init__(self, source: str) -> None:
        self.study: Study | None = None
        self.view: View | None = None
        self.python = ""
        self._together: list[int] = []  # the file's ECG leads, which are read as one recording
        self._alone: int | None = None  # another of its signals, if that is read in their place
        self.opener = Opener(source, self._open, self._on_uploading, self._on_failure)
        self.report = widgets.HTML(layout={"max_width": "820px"})
        self.bar = widgets.FloatProgress(0, max=1, layout={"width": "390px", "display": "none"})
        self.overview = Overview(self._go_to)
        self.code = widgets.HTML(layout={"max_width": "820px"})
        self.saver = Saver()
        self.earlier = button("◀ earlier", 100, lambda: self._turn(-1))
        self.later = button("later ▶", 100, lambda: self._turn(+1))

        self.lead = choice("lead", {"none": 0})
        self.position = slider("position (s)", 0.0, 0.0, 1.0, STEP)
        self.window = choice("window", WINDOWS, 10)
        self.paper = choice("background", {"plain": False, "ECG paper": True})
        self.rival = choice("compare with", {"nothing": None} | {m: m for m in METHODS}, "highpass")
        self.raw = choice("show", {"corrected": False, "raw, with the baseline": True})
        self._methods = MethodControls("beat_locked")
        # Observers run in this order, so these act before the redraw.
        self.lead.observe(self._on_lead, "value")
        self._methods.choice.observe(self._arrange, "value")
        super().__init__(self._draw, {})

        buttons = widgets.HBox([self.earlier, self.later])
        self._middle = widgets.VBox([self.overview, buttons])
        self._bottom = widgets.VBox([self.saver, self.code])
        self.children = [
            *(self.opener, self.report, self.bar, self.board, self._middle),
            *(self.image, self.caption, self._bottom),
        ]
        self._arrange()
        self._open(True)

    # Opening a recording

    def _close(self, report: str) -> None:
        """Nothing of the last recording may stay on show, to be taken for the next."""
        self.saver.set_work(None)
        self.study, self.report.value = None, report
        self.fail(ValueError("No recording is open."))
        for part in (self._middle, self.image, self._bottom):
            part.layout.display = "none"

    def _progress(self, share: float, doing: str) -> None:
        """In whole percents, to send few messages, and never back: a table is counted twice."""
        self.bar.value, self.bar.layout.display = max(round(share, 2), self.bar.value), None
        self.report.value = f"{doing}…"

    def _on_uploading(self, percent: int) -> None:
        self._close(f"Uploading: {percent} %")
        self.bar.value, self.bar.layout.display = percent / 100, None

    def _on_failure(self, error: Exception) -> None:
        self._close(alarm(error))
        self.bar.layout.display = "none"

    def _on_reading(self, share: float) -> None:
        self._progress(READING * share, "Reading the file" if share < 1 else "Correcting it")

    def _open(self, new_file: bool) -> None:
        before, self._alone = self.study, None if new_file else self._alone
        self._close("Reading the file…")
        self.bar.value = 0
        signals: list[str] = []  # gets the file's list, even if reading fails
        try:
            lead, words = ALL if self._alone is None else self._alone, self.opener.wording()
            settings: dict[str, Any] = {"lead": lead} | self.opener.settings()
            reading = Reading(**settings, signals=signals, progress=self._on_reading, wording=words)
            self.study = Study(self.opener.source(), settings, reading, self.opener.rough_rate())
        except (ValueError, OSError, MemoryError) as error:
            self._on_failure(error)
            self.opener.details.selected_index = 0
        with self.held():
            self._list_leads(signals, new_file)
            if self.study:
                self._fit_to(self.study, keep_place=bool(before) and not new_file)
        self.redraw()

    def _list_leads(self, signals: list[str], new_file: bool) -> None:
        taken = self.study.taken if self.study else []
        if self._alone is None:
            self._together = taken
        options: list[tuple[str, Any]] = [
            (name if signals.count(name) == 1 else f"{name} (signal {i})", i)
            for i, name in enumerate(signals)
        ]
        options += [("all ECG leads", ALL)] * (len(self._together) > 1)
        wanted = None if new_file else self.lead.value
        fits = wanted in taken or (wanted == ALL and len(taken) > 1)
        self.lead.options = options
        likeliest = taken[self.study.default.groups[0].columns[0]] if self.study else None
        self.lead.value = wanted if fits else likeliest

    def _fit_to(self, study: Study, keep_place: bool) -> None:
        self.position.max = math.ceil(study.record.duration)
        if not keep_place:
            self.position.value = min((value_of(self.window) or 1) / 2, 5)
            self.saver.suit(study)
        self._arrange()
        self._progress(MEASURING, "Measuring the wander")
        self._draw_overview(study)
        self.bar.value, self.bar.layout.display = 0, "none"
        self.report.value = report(study, self.opener)
        for part in (self._middle, self.image, self._bottom):
            part.layout.display = None

    # Moving about in it

    def _column(self, study: Study) -> int | None:
        return None if self.lead.value == ALL else study.taken.index(self.lead.value)

    def _draw_overview(self, study: Study) -> None:
        column = self._column(study)
        columns = list(range(len(study.taken))) if column is None else [column]
        self.overview.show(overview(study, columns), study.record.duration)

    def _arrange(self, _change: object = None) -> None:
        """Offer the controls that act on what is on show."""
        last = {"raw": self.raw} if self.lead.value == ALL else {"rival": self.rival}
        # MiniSom's training, one sample at a time, would take many minutes on a whole recording.
        several = self.study and len(self.study.taken) > 1
        method = self._methods.current({"training"} if several else {"training", "joint"})
        place = {"lead": self.lead, "position": self.position, "window": self.window}
        self.set_controls(place | {"paper": self.paper} | last | method)

    def _on_lead(self, _change: object) -> None:
        lead, taken = self.lead.value, self.study.taken if self.study else []
        if self._held or lead is None:
            return
        if self.study and (lead in taken or (lead == ALL and len(taken) > 1)):
            self._arrange()
            self._draw_overview(self.study)
        else:
            self._alone = None if lead == ALL or lead in self._together else lead
            self._open(False)

    def _go_to(self, second: float) -> None:
        self.position.value = round(second, 1)

    def _turn(self, direction: int) -> None:
        """To the next window or the last; or to the next beat or the last."""
        if not (self.study and self.view):
            return
        left, right = self.view.span
        target = (left + right) / 2 + direction * (right - left)
        times = self.study.correction(self.view.recipe).beats(self.view.column).at / self.study.fs
        if value_of(self.window) is None and len(times):
            here = np.argmin(abs(times - self.position.value))
            target = times[np.clip(here + direction, 0, len(times) - 1)]
        self._go_to(float(target))

    def _draw(self, **values: Any) -> tuple[Picture, str]:
        if (study := self.study) is None:
            raise ValueError("No recording is open.")
        recipe = Recipe.of(values["method"], MethodControls.parameters(values))
        rival = Recipe(values["rival"]) if values.get("rival") else None
        if study.leads.size > SLOW:
            self.caption.value = "Correcting the whole recording…"
        column, groups = self._column(study), study.default.groups
        heart = groups[0] if column is None else study.default.group_of(column)
        self.saver.set_work((study, recipe, heart.columns[0]))
        beats = study.correction(recipe).beats(column)
        span = span_of(study, beats, values["position"], values["window"])
        raw = values.get("raw", False)
        self.view = view = View(column, span, values["paper"], recipe, rival, raw)
        self.overview.mark(span)
        name = self.opener.name()
        self.python = code_for(study, view, name, uploaded=name != self.opener.source())
        self.code.value = (
            "<b>The same in Python</b><pre style='line-height:1.35;overflow-x:auto;"
            f"user-select:all'>{html.escape(self.python)}</pre>"
        )
        picture, remark = picture_of(study, view)
        return picture, f"{caption(study, view)} {remark}".strip()

    def still(self) -> bytes:
        """The overview above the window."""
        if self.problem:
            return b""
        both: list[Any] = [self.overview.pixels, Image.open(io.BytesIO(self.image.value))]
        return as_png(Image.fromarray(np.vstack(both)))
