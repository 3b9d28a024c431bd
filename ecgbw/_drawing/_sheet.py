"""The standard twelve-lead sheet: three rows of four leads, and lead II all along the bottom."""

from __future__ import annotations

import numpy as np

from ..recording import TWELVE_LEADS, Recording, Signal, standard_columns
from ..validation import is_number
from ._strip import BAND, SECONDS_TO_A_MILLIVOLT, ecg_paper
from ._style import BLUE, INK, WIDTH, Picture, blank, name_of

SECONDS = 10.0  # on one sheet
ROWS, COLUMNS = 3, 4
ROW_HEIGHT = 3.0  # millivolts from one row's zero to the next
MARGIN = 0.4  # seconds before the traces, for the calibration pulse
PULSE = ([-0.36, -0.3, -0.3, -0.1, -0.1, -0.04], [0, 0, 1, 1, 0, 0])  # 1 mV for 0.2 s
LEFT, RIGHT, TOP, BOTTOM = 0.1, 0.1, 0.35, 0.5  # inches
KEY = "time (s); a large square is 0.2 s by 0.5 mV, and each pulse is 1 mV"


def fits_a_sheet(record: Recording) -> bool:
    return record.unit == "mV" and standard_columns(record.leads) is not None


def sheet(
    record: Recording, title: str | None = None, start: float = 0.0, std: Signal | None = None
) -> Picture:
    """Ten seconds from `start`, on ECG paper. `record` needs the twelve standard leads, in mV.

    Give a corrected record its `std` from `ecgbw.fit_baseline`, and each lead gets a band of
    ± 2 std round its zero: the level that an ST segment is read against.
    """
    if not isinstance(record, Recording):
        raise ValueError("A sheet needs a Recording, as from ecgbw.load(..., lead='all').")
    columns = standard_columns(record.leads)
    if columns is None or record.unit != "mV":
        raise ValueError(
            f"A sheet needs the leads {', '.join(TWELVE_LEADS)} in mV, and this recording has "
            f"{', '.join(record.leads)} in unit {record.unit}. Load it with lead='all' and unit=."
        )
    if not is_number(start) or not 0 <= start < record.duration:
        raise ValueError(f"start={start!r} is outside it. Give seconds, below {record.duration:g}.")
    if std is not None and np.shape(std) != record.signal.shape:
        raise ValueError(f"std must be shaped like the signal, {record.signal.shape}.")
    first = round(start * record.fs)
    leads = record.signal[first : first + round(SECONDS * record.fs), columns]
    t = np.arange(len(leads)) / record.fs

    low, high = -(ROWS + 0.5) * ROW_HEIGHT, 2 * ROW_HEIGHT / 3
    width = WIDTH - LEFT - RIGHT
    height = width * SECONDS_TO_A_MILLIVOLT * (high - low) / (SECONDS + MARGIN)
    total = TOP + height + BOTTOM
    picture = blank(title or name_of(record), total)
    ax = picture.add_axes((LEFT / WIDTH, BOTTOM / total, width / WIDTH, height / total))

    # Time runs on across the sheet, so each column shows its own quarter of the ten seconds.
    quarter = SECONDS / COLUMNS
    places = [(i, i % ROWS, i // ROWS * quarter, quarter) for i in range(len(TWELVE_LEADS))]
    for lead, row, begin, length in [*places, (TWELVE_LEADS.index("II"), ROWS, 0, SECONDS)]:
        zero, shown = -row * ROW_HEIGHT, (t >= begin) & (t < begin + length)
        ax.plot(t[shown], zero + leads[shown, lead], color=INK, linewidth=0.7)
        if std is not None:  # a band stops short of the next row's
            half = np.minimum(2 * std[first + np.flatnonzero(shown), columns[lead]], ROW_HEIGHT / 2)
            half[np.isnan(leads[shown, lead])] = np.nan  # a gap has nothing to be read against it
            ax.fill_between(t[shown], zero - half, zero + half, color=BLUE, **BAND)
        ax.text(begin + 0.04, zero + 1.1, TWELVE_LEADS[lead], weight="bold")
        if begin:
            ax.vlines(begin, zero - 0.3, zero + 0.3, color=INK, linewidth=1.2)
        else:
            ax.plot(PULSE[0], zero + np.array(PULSE[1]), color=INK, linewidth=0.9)
    ax.set(xlim=(-MARGIN, SECONDS), ylim=(low, high))
    ecg_paper(ax)
    seconds = np.arange(0, SECONDS)
    ax.set_xticks(seconds, [f"{start + second:g}" for second in seconds])
    ax.set(yticks=[], xlabel=KEY + "; the blue band is zero ± 2 std" * (std is not None))
    ax.spines[:].set_visible(False)
    return picture
