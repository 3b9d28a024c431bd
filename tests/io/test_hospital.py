"""GE MUSE XML, HL7 aECG and SCP-ECG, written here by each format's layout."""

import base64
import binascii
import struct
import zipfile
import zlib

import numpy as np
import pytest

import ecgbw
from ecgbw import simulate
from ecgbw.recording import TWELVE_LEADS

FS, STEP = 500, 5  # hertz, and microvolts to a count
HEART = np.round(200 * simulate.ecg(4, FS).signal)
STORED = ("I", "II", "V1", "V2", "V3", "V4", "V5", "V6")
COUNTS = {name: np.roll(HEART, 3 * i).astype("<i2") // (1 + i % 3) for i, name in enumerate(STORED)}


def twelve_leads():
    """From the electrodes' potentials, with the right arm as zero."""
    left_arm, left_leg, *chest = (x * STEP / 1000 for x in COUNTS.values())
    limbs = [left_arm, left_leg, left_leg - left_arm, -(left_arm + left_leg) / 2]
    limbs += [left_arm - left_leg / 2, left_leg - left_arm / 2]
    return np.column_stack(limbs + chest)


def muse():
    def waveform(kind, length):
        leads = "".join(
            f"<LeadData><LeadTimeOffset>0</LeadTimeOffset><LeadID>{name}</LeadID>"
            f"<LeadAmplitudeUnitsPerBit>{STEP}</LeadAmplitudeUnitsPerBit>"
            "<LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>"
            f"<LeadDataCRC32>{zlib.crc32(x[:length].tobytes())}</LeadDataCRC32>"
            f"<WaveFormData>{base64.encodebytes(x[:length].tobytes()).decode()}</WaveFormData>"
            "</LeadData>"
            for name, x in COUNTS.items()
        )
        about = f"<WaveformType>{kind}</WaveformType><SampleBase>{FS}</SampleBase>"
        return f"<Waveform>{about}{leads}</Waveform>"

    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE RestingECG SYSTEM "restecg.dtd">'
        "<RestingECG><PatientDemographics><PatientLastName>Zyxü</PatientLastName>"
        f"</PatientDemographics>{waveform('Median', 600)}{waveform('Rhythm', None)}</RestingECG>"
    ).encode("latin-1")


def aecg(increment=1000 / FS, sets=1):
    def sequence(code, value):
        inner = f'<code code="{code}"/><value>{value}</value>'
        return f"<component><sequence>{inner}</sequence></component>"

    body = sequence("TIME_RELATIVE", f'<increment value="{increment}" unit="ms"/>')
    for name, x in COUNTS.items():
        scale = f'<origin value="{-10 * STEP}" unit="uV"/><scale value="{STEP}" unit="uV"/>'
        digits = " ".join(map(str, x + 10))
        body += sequence(f"MDC_ECG_LEAD_{name}", f"{scale}<digits>{digits}</digits>")
    return (
        '<?xml version="1.0"?><AnnotatedECG xmlns="urn:hl7-org:v3"><id root="Zyx"/>'
        '<component><series><code code="RHYTHM"/>'
        + f"<component><sequenceSet>{body}</sequenceSet></component>" * sets
        + "</series></component></AnnotatedECG>"
    ).encode()


def huffman(values):
    """By the standard's default table."""

    def code(n):
        if abs(n) <= 8:
            return "1" * abs(n) + "0" + ("" if n == 0 else "1" if n < 0 else "0")
        return f"1111111110{n & 0xFF:08b}" if -128 <= n < 128 else f"1111111111{n & 0xFFFF:016b}"

    bits = "".join(map(code, values.tolist()))
    return np.packbits(np.array(list(bits), int)).tobytes()


def scp(compressed=True, firsts=(1,) * 8):
    def checked(content):
        return struct.pack("<H", binascii.crc_hqx(content, 0xFFFF)) + content

    def section(number, body):
        body += bytes(len(body) % 2)
        reserved = b"SCPECG" if number == 0 else bytes(6)
        return checked(struct.pack("<HIBB", number, 16 + len(body), 20, 20) + reserved + body)

    pack = (lambda x: huffman(np.diff(x, prepend=0))) if compressed else np.ndarray.tobytes
    leads = [pack(x) for x in COUNTS.values()]
    ranges = (struct.pack("<IIB", n, n + len(HEART) - 1, i + 1) for i, n in enumerate(firsts))
    bodies = {
        1: b"\0\4\0Zyx\0\xff\0\0",  # the patient's name
        2: struct.pack("<H", 19999) * compressed,
        3: bytes([8, 8 << 3 | 4]) + b"".join(ranges),
        6: struct.pack("<HHBB8H", 1000 * STEP, 10**6 // FS, compressed, 0, *map(len, leads))
        + b"".join(leads),
    }
    at = 6 + 16 + 120
    pointers, content = struct.pack("<HII", 0, 136, 7), b""
    for number in range(1, 12):
        own = section(number, bodies[number]) if bodies.get(number) else b""
        pointers += struct.pack("<HII", number, len(own), (at + len(content) + 1) * bool(own))
        content += own
    return checked(struct.pack("<I", at + len(content)) + section(0, pointers) + content)


def load(folder, content, name="export", **arguments):
    (folder / name).write_bytes(content)
    return ecgbw.load(folder / name, **{"lead": "all"} | arguments)


@pytest.mark.parametrize("content", [muse(), aecg(), scp(), scp(False)], ids=range(4))
def test_eight_stored_leads_give_twelve_and_nothing_of_the_patient(tmp_path, content):
    record = load(tmp_path, content)
    assert (record.leads, record.fs, record.unit) == (TWELVE_LEADS, FS, "mV")
    np.testing.assert_allclose(record.signal, twelve_leads(), atol=1e-9)
    assert any("derived from I and II: III, aVR, aVL, aVF" in note for note in record.notes)
    out = tmp_path / "out"
    ecgbw.clean(tmp_path / "export", out, method="median", report=out / "report.csv")
    assert b"Zyx" in content and not any(b"Zyx" in path.read_bytes() for path in out.iterdir())


def test_a_rate_that_is_no_whole_number_is_kept(tmp_path):
    record = load(tmp_path, aecg(increment=1.024))
    assert record.fs == 976.5625 and "977" not in str(record.notes)


def test_what_the_library_leaves_out_is_said(tmp_path):
    assert any("only the first is read" in note for note in load(tmp_path, aecg(sets=2)).notes)


def test_leads_recorded_in_turn_are_not_taken_as_simultaneous(tmp_path):
    n = len(HEART)
    record = load(tmp_path, scp(firsts=(1,) * 5 + (n + 1,) * 3))
    right = np.full((2 * n, 12), np.nan)
    right[:n, :9], right[n:, 9:] = twelve_leads()[:, :9], twelve_leads()[:, 9:]
    np.testing.assert_allclose(record.signal, right, atol=1e-9)
    with pytest.raises(ValueError, match="different times"):
        load(
            tmp_path,
            muse().replace(b"0</LeadTimeOffset><LeadID>V6", b"9</LeadTimeOffset><LeadID>V6"),
        )


def test_a_wrong_checksum_is_damage(tmp_path):
    content = bytearray(scp(False))
    content[-100] ^= 64
    with pytest.raises(ValueError, match="checksum.*strict=False"):
        load(tmp_path, content)
    assert load(tmp_path, content, strict=False).leads == TWELVE_LEADS


@pytest.mark.parametrize("content", [muse(), aecg(), scp()], ids=range(3))
def test_a_cut_off_export_is_refused_without_its_name_in_an_archive(tmp_path, content):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("Zyx.xml", content[:-500])
    with pytest.raises(ValueError, match="cut off") as error:
        ecgbw.load(tmp_path / "a.zip")
    assert "Zyx" not in str(error.value)
