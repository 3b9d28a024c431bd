"""What the workbench says of a recording, and of a window."""

import html
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..._correction._notes import about_columns
from ...qrs.ch10_rhythm import FastHeartWarning
from ...recording import summary
from .._live import alarm
from ._opener import Opener
from ._study import Study
from ._view import View

HEART_RATE = "{rate} in the box “heart rate”, under “How to read it”"


def report(study: Study, opener: Opener) -> str:
    """How the file was read, and which of its columns go together, as HTML."""
    record = study.record
    lines = [f"({'; '.join(record.notes)})", *about_columns(study.default)]
    lines += ["The file's reference beats are not used."] * (record.beats is not None)
    if study.one_at_a_time:
        lines += ["Its leads differ in rate or unit, so each is read, and downloaded, by itself."]
    if others := opener.others():
        lines += [f"Also uploaded: {', '.join(others)}. To open one, type its name as the path."]
    lines = [f"<b>Read as:</b> {html.escape(summary(record))}.", *map(html.escape, lines)]
    too_fast = [found for found in study.default.findings if isinstance(found, FastHeartWarning)]
    lines += [alarm(finding.worded(HEART_RATE)) for finding in too_fast[:1]]
    return "<br>".join(lines)


def caption(study: Study, view: View) -> str:
    """Where the window is, and how fast the heart beats there."""
    first, stop = (round(second * study.fs) for second in view.span)
    beats = study.correction(view.recipe).beats(view.column)
    here = (beats.at >= first) & (beats.at < stop)
    text = f"From {timedelta(seconds=int(view.span[0]))}: {here.sum()} of {len(here)} beats"
    if rate := replace(beats, intervals=beats.intervals[here]).heart_rate:
        text += f", at about {rate:.0f} a minute"
    shown = study.leads[first:stop] if view.column is None else study.leads[first:stop, view.column]
    return f"{text}." + " The samples here are missing." * (not np.isfinite(shown).any())
