"""The buttons that hand over the corrected leads, and the beats."""

import html
import shutil
from collections.abc import Callable
from pathlib import Path

import ipywidgets as widgets
import pandas as pd

from ...io._write import clean_name, write
from .._live import WRAP, alarm, button, choice
from ._download import Download
from ._study import Recipe, Study

FORMATS = {"CSV": ".csv", "EDF": ".edf", "WFDB (zipped)": ".hea"}
LONG_FOR_TEXT = 10_000_000  # samples: beyond this a CSV is slow and huge, so EDF is preset
Work = tuple[Study, Recipe, int]  # the last is a column of the heart whose beats are on show


def _name(study: Study, what: str, suffix: str) -> str:
    """A signal that was read by itself has its number in the name, to tell it from the others."""
    stem = clean_name(study.record.source, suffix).removesuffix(f"_clean{suffix}")
    signal = "" if study.settings["lead"] == "all" else f"_signal{study.taken[0]}"
    return f"{stem}{signal}_{what}{suffix}"


class Saver(widgets.VBox):
    def __init__(self) -> None:
        self._work: Work | None = None
        self._about = ""  # the file on offer
        self.format = choice("save leads as", FORMATS)
        self.leads = button("Download the leads", 170, lambda: self._save(self._write_leads))
        self.beats = button("Download the beats", 170, lambda: self._save(self._write_beats))
        self.status = widgets.HTML()
        self.download = Download(self._on_sending)
        row = widgets.Box([self.format, self.leads, self.beats], layout=WRAP)
        super().__init__([row, self.status, self.download])
        self.format.observe(self._withdraw, "value")

    def suit(self, study: Study) -> None:
        self.format.value = ".edf" if study.leads.size > LONG_FOR_TEXT else ".csv"

    def set_work(self, work: Work | None) -> None:
        """What the buttons are to save. A file made of anything else is no longer offered."""
        if work != self._work:
            self._work = work
            self._withdraw()

    def _withdraw(self, _change: object = None) -> None:
        self.download.withdraw()
        self.status.value = ""

    def _on_sending(self, share: float) -> None:
        self.status.value = f"Sending: {100 * share:.0f} %" if share < 1 else self._about

    def _save(self, writer: Callable[[Work, Path], Path]) -> None:
        if self._work is None:
            return
        try:
            self.download.offer(writer(self._work, self.download.empty_folder()))
        except (ValueError, OSError, MemoryError) as error:
            self.status.value = alarm(error)

    def _write_leads(self, work: Work, folder: Path) -> Path:
        study, recipe, _ = work
        self.status.value = "Writing the file…"
        corrected = study.correction(recipe).corrected()
        path = folder / "record" / _name(study, "clean", self.format.value)
        path.parent.mkdir()
        lost = write(corrected, path)
        what = f"Corrected by {recipe.method}: {', '.join(corrected.leads)}."
        self._about = html.escape(" ".join([what, *lost]))
        if path.suffix != ".hea":
            return path
        return Path(shutil.make_archive(str(folder / path.stem), "zip", path.parent))

    def _write_beats(self, work: Work, folder: Path) -> Path:
        study, recipe, column = work
        path = folder / _name(study, "beats", ".csv")
        beats = study.correction(recipe).beats(column)
        columns = {"sample": beats.at, "time_s": beats.at / study.fs, "rr_s": beats.intervals}
        pd.DataFrame(columns).to_csv(path, index=False, float_format="%.6f")
        self._about = f"{len(beats.at)} beats, as found by ecgbw."
        return path
