"""GE MUSE XML, HL7 aECG and SCP-ECG, on ecgdatakit. Nothing but the leads is taken from it."""

import struct
from pathlib import Path
from typing import Any

from ...recording import TWELVE_LEADS
from .._channel import (
    Channel,
    Reading,
    Unreadable,
    held,
    is_mostly_gaps,
    optional_library,
    private,
    silenced,
)
from . import _rhythm_only
from ._pieces import IN_TURN, on_one_clock, one_after_another

# The library knows more formats than these, but we have not tested them.
FORMATS = {
    "GE MUSE XML": _rhythm_only.muse,
    "HL7 aECG": _rhythm_only.aecg,
    "SCP-ECG": _rhythm_only.scp,
}
# The library's warnings about these are beside the point, as they are dealt with here.
DEALT_WITH = ("rounded", "LeadOffsetFirstSample", "CRC")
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
    if is_mostly_gaps(one.length, one.stored or one.length):
        return channels
    x, y = one.read(0, one.length), two.read(0, two.length)
    for name in absent:
        a, b = FROM_I_AND_II[name]
        named[name] = held(name, one.unit, one.fs, a * x + b * y)
    reading.notes.append(f"not stored, and derived from I and II: {', '.join(absent)}")
    standard = [named[name] for name in TWELVE_LEADS if name in named]
    return standard + [channel for channel in channels if channel not in standard]


def _parse(library: Any, path: Path) -> tuple[Any, list[str]]:
    """The library's record, and its warnings about what it left out."""

    def without_name(message: object) -> str:
        """Within an archive, the file's name may be the patient's."""
        return str(message).replace(str(path), "the file").replace(path.name, "the file")

    with silenced() as caught:
        try:
            record = library.FileParser.parse(path)
        except library.UnsupportedFormatError as error:
            raise Unreadable(f"{error}. Have the system export it as XML or DICOM.") from None
        except Exception as error:
            cause = f"it is cut off, damaged or incomplete ({without_name(error)})."
            raise Unreadable(cause, "Export it again, with its rhythm strip.") from None
    remarks = [without_name(w.message) for w in caught if w.filename == __file__]
    return record, [r for r in remarks if not any(word in r for word in DEALT_WITH)]


def _record(path: Path, reading: Reading) -> Any:
    library = optional_library("ecgdatakit", "XML or SCP-ECG")
    format = (library.FileParser.detect_format(path) or {}).get("name")
    if format not in FORMATS:
        raise Unreadable(
            f"it is none of {', '.join(FORMATS)}. Have the system export one of those, or DICOM."
        )
    try:
        record, remarks = _parse(library, path)
        is_sound = record.raw_metadata.get("checksum_valid") is not False
    except Unreadable as error:
        content, copy = path.read_bytes(), reading.scratch() / "rhythm"
        try:
            copy.write_bytes(FORMATS[format](content))
        except (struct.error, LookupError):  # even its list of sections is damaged
            raise error from None
        record, remarks = _parse(library, copy)
        is_sound = record.raw_metadata.get("checksum_valid") is not False
        if format == "SCP-ECG":  # the copy's checksum no longer fits it
            is_sound = _rhythm_only.is_sound_scp(content)
        remarks.append("a fault outside its rhythm leads was passed over")
    reading.notes += [format, *remarks]
    if not is_sound:
        reading.damaged("its checksum is wrong", "read it as it is")
    return record


def _in_time(
    channels: list[Channel], about: list[dict[str, str]], reading: Reading
) -> list[Channel]:
    """Put each lead at its own time, by what the library's annotations say `about` it."""
    # SCP-ECG numbers a lead's first sample from 1, and MUSE from 0.
    firsts = [
        int(a.get("start_sample", 1)) + float(a.get("LeadOffsetFirstSample", 0)) for a in about
    ]
    # MUSE has a second offset, whose unit we do not know. It tells only the order.
    turns = [float(a.get("LeadTimeOffset", 0)) for a in about]
    if len(set(firsts)) == 1 and len(set(turns)) > 1:
        reading.damaged("its leads begin at different times", "lay them one after another")
        groups = [[c for c, t in zip(channels, turns) if t == turn] for turn in sorted(set(turns))]
        return one_after_another(groups, reading)
    if len(set(firsts)) > 1:
        reading.notes.append(IN_TURN)
    elif len({channel.length for channel in channels}) > 1:
        reading.notes.append("its leads differ in length, so the shorter ones end in NaN")
    else:
        return channels
    return on_one_clock(((n - min(firsts)) / (c.fs or 1), [c]) for n, c in zip(firsts, channels))


def read(path: Path, reading: Reading) -> list[Channel]:
    record = _record(path, reading)
    fs = _exact_rate(record) or record.leads[0].sampling_rate
    channels = [private(held(lead.label, lead.units, fs, lead.samples)) for lead in record.leads]
    about = [lead.annotations for lead in record.leads]
    if off := [channel.name for channel, own in zip(channels, about) if "LeadOff" in own]:
        reading.notes.append(f"the recorder marked {', '.join(off)} as disconnected")
    return _with_limb_leads(_in_time(channels, about, reading), reading)
