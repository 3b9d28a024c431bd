"""DICOM waveforms, on pydicom. Only the waveforms are read, and nothing about the patient."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...recording import TWELVE_LEADS
from .._channel import Channel, Reading, Unreadable, held, optional_library, private, silenced
from ._pieces import on_one_clock

# The twelve leads' numbers in DICOM's table CID 3001, which has them from SCP-ECG.
_NUMBERED = dict(zip(map(str, (1, 2, 61, 62, 63, 64, 3, 4, 5, 6, 7, 8)), TWELVE_LEADS))
_BEFORE_NUMBER = {"MDC": "2:", "SCPECG": "5.6.3-9-"}  # in each coding scheme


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


def _group(dataset: Any, index: int, reading: Reading) -> list[Channel]:
    from pydicom.waveforms import multiplex_array

    group = dataset.WaveformSequence[index]
    counts = multiplex_array(dataset, index, as_raw=True)
    padding = np.frombuffer(group.get("WaveformPaddingValue") or b"", counts.dtype)[:1]
    if dataset.original_encoding[1] is False:  # big-endian, which pydicom leaves as it is
        if counts.itemsize > 2:
            raise Unreadable("it is big-endian, with over 16 bits. Export it as little-endian.")
        counts, padding = counts.byteswap(), padding.byteswap()
    channels = []
    for i, (definition, own) in enumerate(zip(group.ChannelDefinitionSequence, counts.T)):
        step = definition.get("ChannelSensitivity")
        units = definition.get("ChannelSensitivityUnitsSequence") or [{}]
        x = np.where(np.isin(own, padding), np.nan, own)
        if step:
            x *= float(step) * float(definition.get("ChannelSensitivityCorrectionFactor") or 1)
            x += float(definition.get("ChannelBaseline") or 0)
        unit = str(units[0].get("CodeValue", "")) if step else ""
        channel = _named(held(f"signal {i}", unit, float(group.SamplingFrequency), x), definition)
        if not step:
            remark = "has a sensitivity of 0 or none, so it stays in counts"
            reading.notes.append(f"{channel.name} {remark}")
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
        starts = [float(groups[i].get("MultiplexGroupTimeOffset") or 0) / 1000 for i in chosen]
        parts = [(t - min(starts), _group(dataset, i, reading)) for t, i in zip(starts, chosen)]
    if len(set(starts)) == 1:
        return [channel for _, channels in parts for channel in channels]
    reading.notes.append("its leads were recorded in turn, so each is NaN outside its own time")
    return on_one_clock(parts)
