"""Note a few of this version's results, so that a test can tell when they change.

A batch skips an output that the same version made, so results must not change within a version.
Raise ``ecgbw.__version__``, and then run ``python -m tools.fingerprint``.
"""

import json
import sys

import numpy as np

import ecgbw
from ecgbw import simulate
from ecgbw.io._workbook import ROOT

PATH = ROOT / "tests" / "fingerprint.json"
PIECES = 4  # of each result, whose sizes are noted
DIGITS = 7  # decimals of a millivolt


def fingerprint() -> dict[str, list[float]]:
    """The RMS of each piece of each result, on real ECG with wander, a jump and a gap."""
    record = ecgbw.load("sample", duration=60)
    fs, seconds = record.fs, np.arange(len(record.signal)) / record.fs
    x = record.signal + simulate.wander("breathing", 60, fs) + 2.0 * (seconds > 20)
    x[abs(seconds - 40) < 0.5] = np.nan
    other = simulate.wander("sine", 60, fs) - 0.5 * record.signal
    leads = np.column_stack([x, other, other - x])

    results = {name: ecgbw.estimate_baseline(x, fs, name) for name in ecgbw.METHODS}
    fit = ecgbw.fit_baseline(leads, fs, joint=True)
    results |= {"joint": fit.baseline, "std": fit.std, "beats": ecgbw.detect_qrs(x, fs) / fs}
    return {
        name: [round(np.nanmean(v**2) ** 0.5, DIGITS) for v in np.array_split(values, PIECES)]
        for name, values in results.items()
    }


def changed(noted: dict[str, list[float]]) -> list[str]:
    """The results that differ from those noted, by more than another processor's rounding."""
    found = fingerprint()
    return [name for name in noted if not np.allclose(found[name], noted[name], 1e-5, 1e-6)]


def main() -> None:
    if PATH.exists():
        saved = json.loads(PATH.read_text(encoding="ascii"))
        if saved["version"] == ecgbw.__version__ and (names := changed(saved["results"])):
            sys.exit(f"The results of {', '.join(names)} have changed. Raise the version first.")
    noted = {"version": ecgbw.__version__, "results": fingerprint()}
    PATH.write_text(json.dumps(noted, indent=1) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()
