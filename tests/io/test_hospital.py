"""GE MUSE XML, HL7 aECG and SCP-ECG, written here by each format's layout."""

import base64
import binascii
import re
import struct
import zipfile
import zlib

import ecgdatakit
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


def scp(compressed=True, firsts=(1,) * 8, patient=b"\0\4\0Zyx\0\xff\0\0"):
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
        1: patient,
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


def with_field(content, leads, tag, value):
    for lead in leads:
        name = f"<LeadID>{lead}</LeadID>".encode()
        content = content.replace(name, name + f"<{tag}>{value}</{tag}>".encode())
    return content


def test_muse_leads_begin_at_their_first_sample(tmp_path):
    n = len(HEART)
    record = load(tmp_path, with_field(muse(), ["V4", "V5", "V6"], "LeadOffsetFirstSample", n))
    np.testing.assert_allclose(
        record.signal, load(tmp_path, scp(firsts=(1,) * 5 + (n + 1,) * 3)).signal, atol=1e-9
    )
    assert "in turn" in str(record.notes) and "not applied" not in str(record.notes)


def test_no_argument_stacks_leads_that_begin_at_different_times(tmp_path):
    content = muse().replace(b"0</LeadTimeOffset><LeadID>V6", b"9</LeadTimeOffset><LeadID>V6")
    x = load(tmp_path, content, strict=False).signal
    assert (np.isnan(x[:, 0]) != np.isnan(x[:, -1])).all()


def test_a_lead_that_was_off_gets_a_note(tmp_path):
    content = with_field(with_field(muse(), ["V2"], "LeadOff", "TRUE"), ["V3"], "LeadOff", "FALSE")
    assert "the recorder marked V2 as disconnected" in load(tmp_path, content).notes


AGE = b"<PatientAge>NaN</PatientAge><AgeUnits>YEARS</AgeUnits><PatientLastName>"
EMPTY_BEAT = (
    b'<derivation><derivedSeries><code code="REPRESENTATIVE_BEAT"/><component><sequenceSet>'
    b'<component><sequence><code code="MDC_ECG_LEAD_I"/><value><digits/></value></sequence>'
    b"</component></sequenceSet></component></derivedSeries></derivation></series>"
)
FAULTY = {
    "an age of NaN": muse().replace(b"<PatientLastName>", AGE),
    "a bare ampersand": muse().replace(b"Zyx", b"Zyx & <Wvu"),
    "in UTF-16": muse().replace(b"Zyx", b"Zyx &").decode("latin-1").encode("utf-16"),
    "an empty median beat": re.sub(rb"(?<=<WaveFormData>)[^<]*", b"", muse(), count=8),
    "an ampersand in aECG": aecg()
    .replace(b"Zyx", b"Zyx &")
    .replace(b"<value", b'<value xsi:type="a"'),
    "an empty beat in aECG": aecg().replace(b"</series>", EMPTY_BEAT),
    "a name too long for its section": scp(patient=b"\0\x40\0Zyx\0\xff\0\0"),
    "samples numbered from 0": scp(firsts=(0,) * 8),
}


@pytest.mark.parametrize("fault", FAULTY)
def test_a_fault_outside_the_rhythm_stops_no_read(tmp_path, fault):
    record = load(tmp_path, FAULTY[fault])
    np.testing.assert_allclose(record.signal, twelve_leads(), atol=1e-9)
    assert record.fs == FS and "passed over" in str(record.notes) and "Zyx" not in str(record.notes)


def test_such_a_fault_hides_no_damage_to_the_rhythm(tmp_path):
    content = bytearray(scp(False, firsts=(0,) * 8))
    content[-100] ^= 64
    with pytest.raises(ValueError, match="checksum"):
        load(tmp_path, content)


def ishne():
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4i", header, 10, 0, len(HEART), 522, 522)
    struct.pack_into("<3h", header, 156, 2, 5, 6)  # two leads, with the codes of I and II
    struct.pack_into("<2h", header, 206, 1000 * STEP, 1000 * STEP)
    struct.pack_into("<h", header, 272, FS)
    struct.pack_into("<H", header, 8, binascii.crc_hqx(header[10:], 0xFFFF))
    return bytes(header) + np.column_stack([COUNTS["I"], COUNTS["II"]]).tobytes()


def philips():
    counts = np.round(twelve_leads().T * 1000 / STEP).astype("<i2")
    return (
        '<?xml version="1.0"?><restingecgdata><documentinfo><documenttype>PhilipsECG</documenttype>'
        "<documentversion>1.04</documentversion></documentinfo><waveforms><parsedwaveforms "
        f'dataencoding="Base64" numberofleads="12" leadlabels="{" ".join(TWELVE_LEADS)}" '
        f'durationperchannel="4000" samplespersecond="{FS}" resolution="{STEP}" bitspersample="16">'
        f"{base64.b64encode(counts.tobytes()).decode()}</parsedwaveforms></waveforms></restingecgdata>"
    ).encode()


@pytest.mark.parametrize(("make", "name"), [(ishne, "ISHNE"), (philips, "Philips")])
def test_the_remedy_for_a_format_that_we_do_not_read_works(tmp_path, make, name):
    with pytest.raises(ValueError, match=name) as error:
        load(tmp_path, make(), strict=False, fs=FS)
    paths = {"IN": tmp_path / "export", "OUT": tmp_path / "a.npz"}
    exec(str(error.value).split("ecgdatakit: ")[1], {"ecgdatakit": ecgdatakit, "numpy": np} | paths)
    record = ecgbw.load(paths["OUT"], lead="all")
    assert (record.leads[:2], record.fs, record.unit) == (("I", "II"), FS, "mV")
    np.testing.assert_allclose(record.signal[:, :2], twelve_leads()[:, :2], atol=1e-9)
