"""Which format a file is in: by its first bytes where they tell, and else by its name."""

import re
from pathlib import Path

from .._channel import Unreadable, first_bytes

ENDINGS = {
    **dict.fromkeys([".edf", ".bdf"], "edf"),
    **dict.fromkeys([".npy", ".npz"], "numpy"),
    **dict.fromkeys([".xlsx", ".xlsm"], "xlsx"),
    **dict.fromkeys([".h5", ".hdf5"], "hdf5"),
    **dict.fromkeys([".csv", ".tsv", ".txt"], "text"),
    **dict.fromkeys([".xml", ".scp"], "hospital"),
    ".mat": "matlab",
    ".acq": "acq",
    ".dcm": "dicom",
    ".gz": "gzip",
    ".zip": "zip",
}
_BYTES = {
    "gzip": rb"\x1f\x8b",
    "zip": rb"PK\x03\x04",
    "hdf5": rb"(.{512})?\x89HDF",  # MATLAB 7.3 puts a block of its own first
    "matlab": rb"MATLAB 5",
    "numpy": rb"\x93NUMPY",
    "dicom": rb".{128}DICM",
    "hospital": rb".{16}SCPECG",
    "edf": rb"(0 {7}|\xffBIOSEMI)[^\n]{160}\d\d\.\d\d\.",
}

_BY_ECGDATAKIT = (
    "Convert it in Python, with ecgdatakit: leads = ecgdatakit.FileParser.parse(IN).leads; "
    "numpy.savez(OUT, ecg=[x.samples for x in leads], labels=[x.label for x in leads], "
    "fs=leads[0].sampling_rate, unit=leads[0].units)"
)
# What we know but do not read: the first bytes, the usual ending, and what to do.
_FOREIGN = [
    (
        rb"ALIVE\0",
        ".atc",
        "a Kardia (AliveCor) file. Export it as EDF, or convert it to CSV with AliveCor's ATCpy.",
    ),
    (
        rb"(RIFF|RF64).{4}WAVE",
        ".wav",
        "a WAV file, which has no unit. Convert it in Python: "
        "fs, x = scipy.io.wavfile.read(IN); numpy.savez(OUT, ecg=x, fs=fs)",
    ),
    (rb"ISHNE1\.0", ".ishne", f"an ISHNE Holter file. {_BY_ECGDATAKIT}"),
    (
        rb"XDF:",
        ".xdf",
        "an XDF file, as from Lab Streaming Layer. Convert it in Python, with pyxdf and the number "
        "N of the ECG's stream: stream = pyxdf.load_xdf(IN)[0][N]; "
        "numpy.savez(OUT, ecg=stream['time_series'], time_s=stream['time_stamps'])",
    ),
    (rb"%PDF", ".pdf", "a PDF, which holds a picture of the ECG. Export the samples as CSV."),
    (rb"\xd0\xcf\x11\xe0", ".xls", "an old Excel file. Save it again as .xlsx."),
    (rb".{257}ustar", ".tar", "a tar archive. Unpack it."),
]
# These are surely recordings, so those in a folder are worth a message.
FOREIGN_ENDINGS = (".atc", ".wav", ".ishne", ".xdf", ".xdfz")


def is_dicom(path: Path) -> bool:
    return bool(re.match(_BYTES["dicom"], first_bytes(path), re.DOTALL))


def format_of(path: Path) -> str:
    """The name of the reader or unpacker for a file."""
    start = first_bytes(path)
    ending = path.suffix.lower()
    named = ENDINGS.get(ending, "text")
    for format, pattern in _BYTES.items():
        if re.match(pattern, start, re.DOTALL):
            zipped_by_design = format == "zip" and named in ("numpy", "xlsx")
            return named if zipped_by_design else format
    text = start.replace(b"\0", b"")  # so that UTF-16 reads as UTF-8 does
    # A table's heading may be in angle brackets too, but it is never closed as XML's tags are.
    if re.match(rb"[\xef\xbb\xbf\xff\xfe\s]*<(\?|[!A-Za-z].*</|restingecgdata)", text, re.DOTALL):
        if b"<restingecgdata" in text:
            raise Unreadable(f"it is Philips' XML. {_BY_ECGDATAKIT}")
        return "hospital"
    for pattern, usual_ending, what in _FOREIGN:
        if re.match(pattern, start, re.DOTALL) or ending == usual_ending:
            raise Unreadable(f"it is {what}")
    return named
