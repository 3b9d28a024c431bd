"""A hospital's export, cut down to its rhythm leads.

ecgdatakit stops at a fault in any part of a file, such as the patient's age or the median beat.
We need none of those parts, so `_hospital` tries again without them.
"""

import binascii
import re
import struct

from .._channel import Unreadable

SCP_START = 6  # bytes before an SCP-ECG file's first section: its checksum, and its size
SCP_HEADER = 16  # bytes that open each section
# These sections hold the list of sections, the Huffman tables, the list of leads and the rhythm.
SCP_RHYTHM = (0, 2, 3, 6)
SCP_REFERENCE_BEAT = (4, 5)  # sections that are needed if that beat was subtracted from the rhythm


def _elements(tag: bytes, xml: bytes) -> list[bytes]:
    """Each whole element of that name. No parser is used, since the XML may be faulty."""
    return re.findall(rb"<%b[\s>].*?</%b\s*>" % (tag, tag), xml, re.DOTALL)


def muse(content: bytes) -> bytes:
    waveforms = _elements(b"Waveform", content.replace(b"\0", b""))  # UTF-16 becomes ASCII
    rhythms = [w for w in waveforms if not re.search(rb"(?i)<WaveformType>\s*median", w)]
    return b"<RestingECG>%b</RestingECG>" % b"".join(rhythms)


def aecg(content: bytes) -> bytes:
    xml = content.replace(b"\0", b"")
    xml = re.sub(rb"(?<=[</\s])\w+:(?=\w+[\s=/>])", b"", xml)  # prefixes, as in xsi:type
    kept = b""
    for series in _elements(b"series", xml):
        series = series.partition(b"<derivation")[0]  # a median beat follows the rhythm
        if b"REPRESENTATIVE_BEAT" not in series:
            sets = (b"<component>%b</component>" % s for s in _elements(b"sequenceSet", series))
            kept += b"<component><series>%b</series></component>" % b"".join(sets)
    return b"<AnnotatedECG>%b</AnnotatedECG>" % kept


def is_sound_scp(content: bytes) -> bool:
    """Whether the checksum of a whole SCP-ECG file is right."""
    checksum, size = struct.unpack_from("<HI", content)
    return bool(checksum == binascii.crc_hqx(content[2:size], 0xFFFF))


def scp(content: bytes) -> bytes:
    """Its samples are also numbered from 1, as the standard asks, where they were from 0."""
    copy = bytearray(content)
    (length,) = struct.unpack_from("<I", copy, SCP_START + 4)
    # Each pointer is a section's number, its length and its place, which counts from 1.
    pointers = range(SCP_START + SCP_HEADER, SCP_START + length, struct.calcsize("<HII"))
    sections = {at: struct.unpack_from("<HII", copy, at) for at in pointers}
    leads = {number: place - 1 + SCP_HEADER for number, _, place in sections.values()}[3]
    count, is_subtracted = copy[leads], copy[leads + 1] & 1
    for at, (number, _, _) in sections.items():
        if number not in SCP_RHYTHM and not (is_subtracted and number in SCP_REFERENCE_BEAT):
            struct.pack_into("<HII", copy, at, number, 0, 0)
    # Each lead has its first sample, its last sample and its code.
    places = [leads + 2 + i * struct.calcsize("<IIB") for i in range(count)]
    spans = {at: struct.unpack_from("<II", copy, at) for at in places}
    if any(first == 0 for first, _ in spans.values()):
        if is_subtracted:
            raise Unreadable(
                "its samples are numbered from 0, so the places of its subtracted beats are in "
                "doubt. Have the system export it as XML or DICOM."
            )
        for at, (first, last) in spans.items():
            struct.pack_into("<II", copy, at, first + 1, last + 1)
    return bytes(copy)
