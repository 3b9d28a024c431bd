"""DICOM waveforms, on pydicom. Only the waveforms are read, and nothing about the patient."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...metrics import match_beats
from ...qrs import detect_qrs
from ...recording import TWELVE_LEADS, Mask
from ...validation import MIN_FS, collect_findings, gaps_of
from .. import _names
from .._channel import Channel, Reading, Unreadable, held, optional_library, private, silenced
from ._pieces import IN_TURN, on_one_clock, one_after_another

# The twelve leads' numbers in DICOM's table CID 3001, which has them from SCP-ECG.
_NUMBERED = dict(zip(map(str, (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8)), TWELVE_LEADS))
_BEFORE_NUMBER = {"MDC": "2:", "SCPECG": "5.6.3-9-"}  # in each coding scheme
# The values of ChannelStatus, but for "OK".
_FAULTS = ("DISCONNECTED", "INVALID", "QUESTIONABLE", "TEST DATA", "UNCALIBRATED", "UNZEROED")
SHORTEST_PADDING = 0.5  # seconds: no real ECG stays on one count for so long
MARGIN = 0.01  # of a lead's span: a count so near to its range could be a sample
LONG_GROUP = 8.0  # seconds: in less, the beats of two groups may well coincide by chance


def _named(channel: Channel, definition: Any) -> Channel:
    """By the code of its source, or else by that code's words, or else by its free label."""
    source = (definition.get("ChannelSourceSequence") or [{}])[0]
    meaning = re.sub(r"^Lead |\s*\(.*\)$", "", str(source.get("CodeMeaning", ""))).strip()
    before = _BEFORE_NUMBER.get(source.get("CodingSchemeDesignator", ""))
    coded = before and _NUMBERED.get(str(source.get("CodeValue", "")).removeprefix(before))
    label = str(definition.get("ChannelLabel") or "")
    if not coded and label and re.match("$|unspecified", meaning, re.I):
        return private(replace(channel, name=label, alias=meaning))
    return replace(channel, name=coded or meaning or channel.name, alias=meaning)


def _padded(counts: np.ndarray, padding: np.ndarray, fs: float) -> Mask:
    """Where a lead is only padding. Some carts pad with a value that true samples have, like 0."""
    padded = np.isin(counts, padding)
    others = counts[~padded].astype(float)
    if padded.any() and len(others):
        margin = MARGIN * np.ptp(others)
        if others.min() - margin <= padding[0] <= others.max() + margin:
            for first, stop in gaps_of(padded):
                padded[first:stop] = stop - first >= SHORTEST_PADDING * fs
    return padded


def _may_be_lead(channel: Channel) -> bool:
    return not (_names.is_other(channel.real_name) or _names.is_foreign_unit(channel.unit))


def _beat_together(groups: list[list[Channel]]) -> bool:
    """Whether groups of leads have the same beats, and so were recorded at the same time."""
    fs, length = groups[0][0].fs or 0, groups[0][0].length
    is_alike = all((group[0].fs, group[0].length) == (fs, length) for group in groups)
    if not is_alike or fs < MIN_FS or length < LONG_GROUP * fs:
        return False
    leads = (np.column_stack([c.read(0, length) for c in group]) for group in groups)
    with collect_findings():
        first, *others = (detect_qrs(np.nan_to_num(x), fs) for x in leads)
    return len(first) > 0 and all(match_beats(first, own, fs).fn <= 1 for own in others)


def _group(dataset: Any, index: int, reading: Reading) -> list[Channel]:
    from pydicom.waveforms import multiplex_array

    group = dataset.WaveformSequence[index]
    counts = multiplex_array(dataset, index, as_raw=True)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", counts.dtype)[:1]
    if dataset.original_encoding[1] is False:  # big-endian, which pydicom leaves as it is
        if counts.itemsize > 2:
            raise Unreadable("it is big-endian, with over 16 bits. Export it as little-endian.")
        counts, padding = counts.byteswap(), padding.byteswap()
    channels, fs = [], float(group.SamplingFrequency)
    for i, (definition, own) in enumerate(zip(group.ChannelDefinitionSequence, counts.T)):
        step = definition.get("ChannelSensitivity")
        units = definition.get("ChannelSensitivityUnitsSequence") or [{}]
        x = np.where(_padded(own, padding, fs), np.nan, own)
        if step:
            x *= float(step) * float(definition.get("ChannelSensitivityCorrectionFactor") or 1)
            x += float(definition.get("ChannelBaseline") or 0)
        unit = str(units[0].get("CodeValue", "")) if step else ""
        channel = _named(held(f"signal {i}", unit, fs, x), definition)
        if not step:
            remark = "has a sensitivity of 0 or none, so it stays in counts"
            reading.notes.append(f"{channel.name} {remark}")
        for fault in _FAULTS:
            if fault in (definition.get("ChannelStatus") or ""):
                reading.notes.append(f"the recorder marked {channel.name} as {fault.lower()}")
        channels.append(channel)
    return channels


def read(path: Path, reading: Reading) -> list[Channel]:
    pydicom = optional_library("pydicom", "a DICOM file")
    with silenced():  # pydicom's warnings may quote a name
        dataset = pydicom.dcmread(path, specific_tags=["WaveformSequence"], force=True)
        groups = dataset.get("WaveformSequence")
        if not groups:
            raise Unreadable(
                "it holds no DICOM waveform, and may be a picture or a report. "
                "Have the system export the ECG as a waveform."
            )
        # Beside the recording there is often a derived group, such as its median beat.
        original = [i for i, g in enumerate(groups) if g.get("WaveformOriginality") != "DERIVED"]
        chosen = original or [max(range(len(groups)), key=lambda i: len(groups[i].WaveformData))]
        reading.notes.append("DICOM waveform")
        if len(chosen) < len(groups):
            reading.notes.append(f"derived waveforms left out: {len(groups) - len(chosen)}")
        offsets = [groups[i].get("MultiplexGroupTimeOffset") for i in chosen]  # milliseconds
        read_groups = [_group(dataset, i, reading) for i in chosen]
    with_leads = [group for group in read_groups if any(map(_may_be_lead, group))]
    untimed = [g for g, offset in zip(read_groups, offsets) if offset is None and g in with_leads]
    if len(untimed) > 1 and not _beat_together(with_leads):
        others = [channel for group in read_groups if group not in with_leads for channel in group]
        return one_after_another(with_leads, reading) + others
    starts = [float(offset or 0) / 1000 for offset in offsets]
    if len(set(starts)) == 1:
        return [channel for group in read_groups for channel in group]
    reading.notes.append(IN_TURN)
    return on_one_clock((start - min(starts), group) for start, group in zip(starts, read_groups))
