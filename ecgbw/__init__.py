"""Remove baseline wander from the ECG: the module behind the workbook.

The core is `baseline` and `qrs`, with a file for each chapter, and the files beside them:
`recording`, `simulate`, `metrics`, `steps`, `stream`, `validation` and `dsp`. Around it, `io` reads
and writes files, `_batch` corrects many, `show` draws, and `experiments` makes the book's tables.

Examples
--------
>>> import ecgbw
>>> record = ecgbw.load("sample")
>>> corrected = ecgbw.remove_baseline(record.signal, record.fs)
>>> beats = ecgbw.detect_qrs(record.signal, record.fs)
"""

from ._batch import clean
from .baseline import METHODS, estimate_baseline, fit_baseline, remove_baseline
from .io import load, save
from .qrs import detect_qrs
from .recording import Recording
from .stream import Stream

__version__ = "0.4.0"
__all__ = [
    "METHODS",
    "Recording",
    "Stream",
    "clean",
    "detect_qrs",
    "estimate_baseline",
    "fit_baseline",
    "load",
    "remove_baseline",
    "save",
]
