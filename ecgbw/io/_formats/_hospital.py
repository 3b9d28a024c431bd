"""GE MUSE XML, HL7 aECG and SCP-ECG, on ecgdatakit. Nothing but the leads is taken from it."""

from pathlib import Path
from typing import Any

from ...recording import TWELVE_LEADS
from .._channel import Channel, Reading, Unreadable, held, optional_library, private, silenced
from ._pieces import on_one_clock

FORMATS = ("GE MUSE XML", "HL7 aECG", "SCP-ECG")  # it knows more, which we have not tested
# The other four limb leads as sums of I and II, by Einthoven's law and Goldberger's equations.
FROM_I_AND_II = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}


def _exact_rate(record: Any) -> float | None:
    """The library rounds a lead's rate to whole hertz, but keeps what the file said."""
    stated = record.raw_metadata
    if interval := stated.get("rhythm_sample_interval_us"):
        return 1e6 / interval
    return round(stated.get("rhythm_time", {}).get("sampling_rate_exact", 0), 6) or None


def _with_limb_leads(channels: list[Channel], reading: Reading) -> list[Channel]:
    named = {channel.name: channel for channel in channels}
    absent = [name for name in FROM_I_AND_II if name not in named]
    one, two = named.get("I"), named.get("II")
    if not (absent and one and two and one.unit == two.unit != "" and one.length == two.length):
        return channels
    x, y = one.read(0, one.length), two.read(0, two.length)
    for name in absent:
        a, b = FROM_I_AND_II[name]
        named[name] = held(name, one.unit, one.fs, a * x + b * y)
    reading.notes.append(f"not stored, and derived from I and II: {', '.join(absent)}")
    standard = [named[name] for name in TWELVE_LEADS if name in named]
    return standard + [channel for channel in channels if channel not in standard]


def read(path: Path, reading: Reading) -> list[Channel]:
    library = optional_library("ecgdatakit", "XML or SCP-ECG")
    format = (library.FileParser.detect_format(path) or {}).get("name")
    if format not in FORMATS:
        raise Unreadable(
            f"it is none of {', '.join(FORMATS)}. Have the system export one of those, or DICOM."
        )
    with silenced() as caught:
        try:
            record = library.FileParser.parse(path)
        except library.UnsupportedFormatError as error:
            raise Unreadable(f"{error}. Have the system export it as XML or DICOM.") from None
        except Exception as error:  # within an archive, the file's name may be the patient's
            cause = str(error).replace(str(path), "the file").replace(path.name, "the file")
            remedy = "Export it again, with its rhythm strip and not only its median beat."
            raise Unreadable(f"it is cut off, damaged or incomplete ({cause}).", remedy) from None
    reading.notes.append(format)
    if record.raw_metadata.get("checksum_valid") is False:
        reading.damaged("its checksum is wrong", "read it as it is")
    if len({lead.annotations.get("LeadTimeOffset") for lead in record.leads}) > 1:
        reading.damaged("its leads begin at different times", "take them as simultaneous")
    # The library warns of what it leaves out. Its rounding of the rate is undone here.
    remarks = [str(w.message) for w in caught if w.filename == __file__]
    reading.notes += [r.replace(path.name, "the file") for r in remarks if "rounded" not in r]

    fs = _exact_rate(record) or record.leads[0].sampling_rate
    firsts = [int(lead.annotations.get("start_sample", 1)) for lead in record.leads]
    channels = [private(held(lead.label, lead.units, fs, lead.samples)) for lead in record.leads]
    if len(set(firsts)) > 1 or len({channel.length for channel in channels}) > 1:
        reading.notes.append("its leads differ in time, so each is NaN outside its own")
        parts = [((first - min(firsts)) / fs, [c]) for first, c in zip(firsts, channels)]
        channels = on_one_clock(parts)
    return _with_limb_leads(channels, reading)
