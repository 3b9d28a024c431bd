"""The names that a file gives choose its leads, wherever it keeps them."""

import copy
import gzip
import json
import re
import struct

import edfio
import h5py
import numpy as np
import openpyxl
import pydicom.examples
import pytest
import scipy.io
from pydicom.sr.codedict import codes

import ecgbw
from ecgbw import simulate
from ecgbw._drawing._sheet import fits_a_sheet
from ecgbw.io._folders import NO_RECORDING, recordings_in
from ecgbw.recording import TWELVE_LEADS

FS = 250
X = np.round(simulate.ecg(4, FS).signal, 3)
T = np.arange(len(X)) / FS
# The other signal has an ECG's looks, so that only its name can rule it out.
OTHER = np.roll(X, 77)
BOTH = np.column_stack([OTHER, X])


def assert_ecg_alone(path, unit="unknown", **arguments):
    for lead in (None, "all"):
        record = ecgbw.load(path, lead=lead, **arguments)
        assert (record.fs, record.unit) == (FS, unit)
        np.testing.assert_allclose(record.signal.squeeze(), X, atol=1e-9)
    assert not re.search(
        "jane|doe|smith|4711|wu|thornton|markus", f"{record.lead} {record.notes}", re.I
    )
    return record


def cells(*values):
    array = np.empty(len(values), object)
    array[:] = values
    return array


class Structs(dict):
    """A struct array, field by field."""


def save_mat(path, variables):
    def plain(value):
        if isinstance(value, Structs):
            return np.rec.fromarrays([cells(*v) for v in value.values()], names=list(value))
        return {k: plain(v) for k, v in value.items()} if isinstance(value, dict) else value

    scipy.io.savemat(path, plain(variables))


def save_mat_7_3(path, variables):
    def put(group, name, value):
        if isinstance(value, dict):
            own = group.create_group(name)
            for field, inner in value.items():
                put(own, field, cells(*inner) if isinstance(value, Structs) else inner)
            return own
        array = np.atleast_1d(value)
        kind = {"O": "cell", "U": "char"}.get(array.dtype.kind, "double")
        if kind == "cell":
            stored = [put(referred, str(len(referred)), cell).ref for cell in array]
            array = np.array(stored, h5py.ref_dtype)
        elif kind == "char":
            array = np.array([list(map(ord, text)) for text in array], np.uint16)
        group[name] = np.atleast_2d(array).T
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name]

    with h5py.File(path, "w", userblock_size=512) as file:
        referred = file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)


@pytest.mark.parametrize("save", [save_mat, save_mat_7_3])
@pytest.mark.parametrize(
    "variables",
    [
        {"signal": BOTH, "header": {"freq": FS, "desc": np.array(["PPG", "II "])}},
        {"x": BOTH, "fs": FS, "what": cells("audio of Jane Doe", "ECG")},
        {"data": {"ppg": {"v": OTHER, "fs": FS}, "ekg": {"v": X, "fs": FS}}},
        {"data": BOTH, "fs": FS, "ch_names": cells("A", "B"), "ch_types": cells("ppg", "ecg")},
        {"data": BOTH, "fs": FS, "labels": cells("RSP100C", "Lead II")},
        {"a": {"desc": "Finger PPG, beside the ECG", "y": OTHER}, "b": {"y": X}, "fs": FS},
        {"rec": {"title": "Lead II, paced breathing", "name": "Markus Doe", "y": X, "fs": FS}},
        {"data": BOTH, "fs": FS, "chan": Structs(name=["Resp", "ECG"], type=["aux", "aux"])},
        {"EEG": {"data": BOTH.T, "srate": FS, "chanlocs": Structs(labels=["Cz", "EKG"])}},
        {"chan": Structs(title=["Pleth", "ECG"], values=[np.tile(OTHER, 2), X], fs=[500, FS])},
        {"signals": cells(OTHER, X), "names": cells("Resp", "II"), "fs": FS},
        {"a": {"title": "Pulse", "v": OTHER}, "b": {"title": "Lead II", "y": X}, "fs": FS},
        {"Smith4711": X, "Smith4711_resp": OTHER, "fs": FS},
    ],
)
def test_names_anywhere_in_a_matlab_file(tmp_path, save, variables):
    save(tmp_path / "a.mat", variables)
    assert_ecg_alone(tmp_path / "a.mat")


@pytest.mark.parametrize(
    "remark",
    [
        {"comment": "Holter ECG, two leads"},
        {"name": "Thornton, Jane"},
        {"files": cells("doe.ecg", "doe.hea")},
        {"conditions": cells("rest", "breathing")},
    ],
)
def test_a_remark_is_not_taken_for_the_names_of_leads(tmp_path, remark):
    save_mat(tmp_path / "a.mat", {"data": BOTH, "fs": FS, **remark})
    assert ecgbw.load(tmp_path / "a.mat", lead="all").leads == ("signal 0", "signal 1")


@pytest.mark.parametrize("heading", ["Jane Doe (mV)", "ECG 4711 [mV]", "SMITHECG_mV"])
def test_a_lone_heading_may_be_a_patients(tmp_path, heading):
    np.savetxt(tmp_path / "a.csv", X, "%.3f", header=heading, comments="")
    assert_ecg_alone(tmp_path / "a.csv", "mV", fs=FS)


@pytest.mark.parametrize("save", [save_mat, save_mat_7_3])
def test_cells_without_names_are_not_stacked_as_leads(tmp_path, save):
    save(tmp_path / "a.mat", {"people": Structs(name=["Jane", "Doe"], ecg=[X, OTHER]), "fs": FS})
    with pytest.raises(ValueError, match="Save one lead"):
        ecgbw.load(tmp_path / "a.mat")


@pytest.mark.parametrize(
    ("other", "own"),
    [
        ("audio_mic", "ecg_sternum"),
        ("Jane Doe resp", "Jane Doe ECG"),
        ("resp_study/ppg/data", "resp_study/ecg/data"),
        ("smith01/pleth", "smith01/JaneDoeECG"),
        ("a/pulse_4711", "b/janedoeecg"),
        ("Wu Li/Audio/V", "Wu Li/Thornton_ecg/V"),
        ("ID_4711/microphone", "ID_4711/electrocardiogram"),
    ],
)
@pytest.mark.parametrize("times_longer", [1, 100])
def test_hdf5_is_chosen_by_its_real_names_and_shown_without_them(
    tmp_path, other, own, times_longer
):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file[other], file[own] = np.tile(OTHER, times_longer), X
        file[other].attrs["fs"], file[own].attrs["fs"] = FS * times_longer, FS
    assert_ecg_alone(tmp_path / "a.h5")


def test_hdf5_with_names_in_attributes_and_the_names_of_earlier_releases(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["Smith/first"], file["Smith/second"], file.attrs["fs"] = OTHER, X, FS
        file["Smith/first"].attrs["name"], file["Smith/second"].attrs["name"] = "PPG", "ECG"
    assert_ecg_alone(tmp_path / "a.h5")
    np.testing.assert_array_equal(ecgbw.load(tmp_path / "a.h5", lead="item1.item2").signal, OTHER)


@pytest.mark.parametrize("heading", ["finger pulse,Smith01", "Jane's breathing,x", "ppg Doe,y"])
def test_a_table_is_chosen_by_its_real_names_and_shown_without_them(tmp_path, heading):
    np.savetxt(tmp_path / "a.csv", BOTH, "%.3f", ",", header=heading, comments="")
    assert_ecg_alone(tmp_path / "a.csv", fs=FS)
    lines = (f"{name},{','.join(map(str, x))}" for name, x in zip(heading.split(","), BOTH.T))
    (tmp_path / "sideways.csv").write_text("\n".join(lines))
    assert_ecg_alone(tmp_path / "sideways.csv", fs=FS)


def bids(folder, name, **stated):
    path = folder / "sub-01" / "beh" / "sub-01_task-rest_physio.tsv.gz"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress("".join(f"{a}\t{b}\n" for a, b in BOTH).encode()))
    (folder / "dataset_description.json").write_text("{}")
    (folder / name).write_text(json.dumps({"SamplingFrequency": FS, **stated}))
    return path


@pytest.mark.parametrize(
    "name", ["sub-01/beh/sub-01_task-rest_physio.json", "task-rest_physio.json"]
)
def test_bids_is_read_by_its_own_or_an_inherited_json(tmp_path, name):
    path = bids(tmp_path, name, Columns=["cardiac", "ecg"], ecg={"Units": "mV"})
    assert_ecg_alone(path, "mV")
    bids(tmp_path, name, Columns=["respiratory", "cardiac"], cardiac={"Description": "ECG"})
    assert_ecg_alone(path)
    bids(tmp_path, name, Columns=["cardiac", "b"], cardiac={"Description": "PPG, with the ECG"})
    assert_ecg_alone(path)
    bids(tmp_path, name, Columns=["respiratory", "cardiac"])
    with pytest.raises(ValueError, match="lead=.*pulse"):
        ecgbw.load(path)
    np.testing.assert_array_equal(ecgbw.load(path, lead="cardiac").signal, X)
    bids(tmp_path, name, Columns=["ecg"])
    with pytest.raises(ValueError, match="belong together"):
        ecgbw.load(path)


def test_only_the_physiology_of_a_bids_folder_counts(tmp_path):
    path = bids(tmp_path, "task-rest_physio.json", Columns=["cardiac", "ecg"])
    endings = ["stim.tsv.gz", "events.tsv", "bold.nii.gz", "channels.tsv", "physioevents.tsv.gz"]
    endings += ["recording-eye1_physio.tsv.gz", "recording-left_physio.tsv.gz", "beh.tsv"]
    others = [path.with_name(f"sub-01_task-rest_{ending}") for ending in endings]
    others += [tmp_path / "participants.tsv", tmp_path / "phenotype" / "mood.tsv"]
    for other in others:
        other.parent.mkdir(exist_ok=True)
        other.write_bytes(path.read_bytes())
    eyes = {"PhysioType": "eyetrack", "Columns": ["x_coordinate", "pupil_size"]}
    path.with_name("sub-01_task-rest_recording-left_physio.json").write_text(json.dumps(eyes))
    path.with_name("sub-01_task-rest_bold.json").write_text(json.dumps({"SliceTiming": [1] * 2000}))
    found = recordings_in(tmp_path)
    assert found.recordings == [path] and set(found.passed_over.values()) == {NO_RECORDING}
    with pytest.raises(ValueError, match="named like an ECG"):
        ecgbw.load(path.with_name("sub-01_task-rest_recording-left_physio.tsv.gz"))


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("headings", "row"),
    [
        (["time", None, "ch1", "ch2"], [T, X, -X]),
        ([None, "time", "I", "II"], [T, X, -X]),
        (["time", "I", "II"], [T, None, X, -X]),
        ([None, "I", "II"], [X, -X]),
        (["time", "I", "II"], [None, T, X, -X]),
    ],
)
def test_headings_that_are_one_column_out(tmp_path, ending, headings, row):
    rows = [headings, *([None if x is None else x[i] for x in row] for i in range(len(X)))]
    if ending == ".csv":
        lines = (",".join("" if v is None else str(v) for v in cells) for cells in rows)
        (tmp_path / "a.csv").write_text("\n".join(lines))
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append(cells)
        book.save(tmp_path / "a.xlsx")
    record = ecgbw.load(tmp_path / f"a{ending}", lead="all", fs=FS)
    assert record.leads == tuple(headings[-2:])
    np.testing.assert_allclose(record.signal, np.column_stack([X, -X]))


def test_units_move_with_their_names(tmp_path):
    rows = "".join(f",{t},{1000 * x},{-x}\n" for t, x in zip(T, X))
    (tmp_path / "a.csv").write_text("time,I,II\ns,uV,mV\n" + rows)
    record = ecgbw.load(tmp_path / "a.csv", lead="all")
    assert (record.leads, record.unit, record.fs) == (("I", "II"), "mV", FS)
    np.testing.assert_allclose(record.signal, np.column_stack([X, -X]))


def test_an_index_beside_an_empty_lead_moves_no_heading(tmp_path):
    rows = "".join(f"{i},{t},{x},\n" for i, (t, x) in enumerate(zip(T, X)))
    (tmp_path / "a.csv").write_text(",time,I,II\n" + rows)
    record = ecgbw.load(tmp_path / "a.csv")
    assert record.lead == "I" and np.array_equal(record.signal, X)
    (tmp_path / "a.csv").write_text(",ECG,Marker\n" + "".join(f"{a},{b},\n" for a, b in BOTH))
    assert_ecg_alone(tmp_path / "a.csv", fs=FS)


def test_too_few_headings_drop_no_lead(tmp_path):
    table = np.column_stack([T, X, -X, OTHER])
    np.savetxt(tmp_path / "a.csv", table, "%.3f", ",", header="time,ch1,ch2", comments="")
    with pytest.raises(ValueError, match="one heading over each column"):
        ecgbw.load(tmp_path / "a.csv", fs=FS)


@pytest.mark.parametrize("count", [40, 100, 400])
@pytest.mark.parametrize("name", ["a.csv", "a.npy"])
def test_a_beat_in_each_row_is_refused_and_many_leads_are_not(tmp_path, count, name):
    def save(table):
        path = tmp_path / name
        np.save(path, table) if name == "a.npy" else np.savetxt(path, table, "%.4f", ",")
        return path

    rng = np.random.default_rng(count)
    heart = simulate.ecg(400, 125)
    x = heart.signal + simulate.wander("breathing", 400, 125) + rng.normal(0, 0.01, 50_000)
    beats = np.array([x[b - 30 : b + 60] for b in heart.beats[1 : count + 1]])
    with pytest.raises(ValueError, match="one beat.*each row"):
        ecgbw.load(save(np.column_stack([rng.integers(0, 3, count), beats])), fs=125, lead="all")
    leads = BOTH @ rng.normal(size=(2, count // 2 + 10))
    assert ecgbw.load(save(leads), fs=FS, lead="all").signal.shape == leads.shape


def test_edf_plus_names_are_kept_and_known_as_the_twelve_leads(tmp_path):
    signals = [
        edfio.EdfSignal(X + i, FS, label=f"ECG {name}", physical_dimension="mV")
        for i, name in enumerate(TWELVE_LEADS)
    ]
    edfio.Edf(signals).write(tmp_path / "a.edf")
    assert fits_a_sheet(ecgbw.load(tmp_path / "a.edf", lead="all"))
    for lead in ("II", "ii", "ECG II", "Lead II"):
        record = ecgbw.load(tmp_path / "a.edf", lead=lead)
        assert record.lead == "ECG II" and np.allclose(record.signal, X + 1, atol=1e-4)


@pytest.fixture
def dicom():
    dataset = copy.deepcopy(pydicom.examples.waveform)
    del dataset.WaveformSequence[1]
    return dataset, dataset.waveform_array(0) / 1000


def test_dicom_leads_are_known_by_their_codes(tmp_path, dicom):
    dataset, right = dicom
    standard = {re.sub("^Lead |,.*", "", c.meaning): c for c in codes.cid3001.concepts.values()}
    for name, channel in zip(TWELVE_LEADS, dataset.WaveformSequence[0].ChannelDefinitionSequence):
        source, code = channel.ChannelSourceSequence[0], standard[name]
        source.CodeValue, source.CodingSchemeDesignator = code.value, code.scheme_designator
        source.CodeMeaning = code.meaning.replace("Lead", "Ableitung")
    dataset.save_as(tmp_path / "a.dcm")
    assert ecgbw.load(tmp_path / "a.dcm", lead="all").leads == TWELVE_LEADS
    by_meaning = ecgbw.load(tmp_path / "a.dcm", lead="aVR, augmented voltage, right")
    np.testing.assert_allclose(by_meaning.signal, right[:, 3])


QUARTERS = [(slice(2500 * i, 2500 * i + 2500), slice(3 * i, 3 * i + 3)) for i in range(4)]
STRIP = (slice(0, 10_000), slice(1, 2))  # a rhythm strip of II


def save_in_groups(path, dicom, groups, offset):
    """Returns the right reading. `offset` gives the time of a group from its first sample."""
    dataset, whole = dicom
    group = dataset.WaveformSequence.pop()
    del group.MultiplexGroupTimeOffset
    counts = np.frombuffer(group.WaveformData, "<i2").reshape(-1, 12)
    right = np.full_like(whole, np.nan)
    for rows, leads in groups:
        part = copy.deepcopy(group)
        part.ChannelDefinitionSequence = part.ChannelDefinitionSequence[leads]
        part.NumberOfWaveformSamples, part.NumberOfWaveformChannels = counts[rows, leads].shape
        part.WaveformData = counts[rows, leads].tobytes()
        if offset:
            part.MultiplexGroupTimeOffset = offset(rows.start)  # milliseconds, at 1000 Hz
        dataset.WaveformSequence.append(part)
        right[rows, leads] = whole[rows, leads]
    dataset.save_as(path)
    return right


@pytest.mark.parametrize(
    "groups", [QUARTERS, [*QUARTERS, STRIP], [(slice(0, 10_000), slice(6, 8)), *QUARTERS]]
)
def test_dicom_groups_with_no_times_are_laid_in_turn(tmp_path, dicom, groups):
    right = save_in_groups(tmp_path / "a.dcm", dicom, groups, None)
    record = ecgbw.load(tmp_path / "a.dcm", lead="all")
    np.testing.assert_allclose(record.signal, right)
    assert record.leads == TWELVE_LEADS and "does not say when" in str(record.notes)


def test_long_dicom_groups_with_no_times_stay_together_if_their_beats_do(tmp_path, dicom):
    halves = [(slice(0, 10_000), slice(first, first + 6)) for first in (0, 6)]
    right = save_in_groups(tmp_path / "a.dcm", dicom, halves, None)
    np.testing.assert_allclose(ecgbw.load(tmp_path / "a.dcm", lead="all").signal, right)
    chest = dicom[0].WaveformSequence[-1]
    chest.WaveformData = np.roll(np.frombuffer(chest.WaveformData, "<i2"), 6 * 400).tobytes()
    dicom[0].save_as(tmp_path / "b.dcm")
    assert ecgbw.load(tmp_path / "b.dcm", lead="all").duration == 20


def test_a_strip_that_repeats_no_lead_is_not_stacked_on_the_others(tmp_path, dicom):
    save_in_groups(tmp_path / "a.dcm", dicom, [STRIP, *QUARTERS[1:]], None)
    x = ecgbw.load(tmp_path / "a.dcm", lead="all").signal
    assert np.isfinite(x).sum(axis=1).tolist() == [3] * 7500 + [1] * 10_000


def test_leads_that_differ_only_in_length_are_said_to(tmp_path, dicom):
    save_in_groups(tmp_path / "a.dcm", dicom, [QUARTERS[1], STRIP], lambda first: 0)
    with pytest.raises(ValueError, match="differ in length"):
        ecgbw.load(tmp_path / "a.dcm", lead="all")


@pytest.mark.parametrize(("padding", "length"), [(0, 600), (-4, 600), (-32768, 1), (32767, 600)])
def test_dicom_padding_is_told_from_samples_of_the_same_value(tmp_path, dicom, padding, length):
    dataset, right = dicom
    group = dataset.WaveformSequence[0]
    counts = np.frombuffer(group.WaveformData, "<i2").reshape(-1, 12).copy()
    counts[3000:3010, 0], right[3000:3010, 0] = -4, -0.005
    counts[-length:, 0], right[-length:, 0] = padding, np.nan
    group.WaveformData = counts.tobytes()
    group.add_new("WaveformPaddingValue", "OW", struct.pack("<h", padding))
    dataset.save_as(tmp_path / "a.dcm")
    np.testing.assert_allclose(ecgbw.load(tmp_path / "a.dcm", lead="all").signal, right)


def test_a_dicom_lead_that_was_off_gets_a_note(tmp_path, dicom):
    dataset, _ = dicom
    statuses = ["OK", "DISCONNECTED", ["QUESTIONABLE", "ZYX"]]
    for channel, status in zip(dataset.WaveformSequence[0].ChannelDefinitionSequence, statuses):
        channel.ChannelStatus = status
    dataset.save_as(tmp_path / "a.dcm")
    marks = [note for note in ecgbw.load(tmp_path / "a.dcm").notes if "marked" in note]
    assert marks == [
        "the recorder marked II as disconnected",
        "the recorder marked III as questionable",
    ]


def test_dicom_groups_recorded_in_turn_keep_their_times(tmp_path, dicom):
    right = save_in_groups(tmp_path / "a.dcm", dicom, [*QUARTERS, STRIP], lambda first: 700 + first)
    np.testing.assert_allclose(ecgbw.load(tmp_path / "a.dcm", lead="all").signal, right)
    (outcome,) = ecgbw.clean(tmp_path / "a.dcm", tmp_path / "b.csv")
    each_alone = ecgbw.remove_baseline(right, 1000)
    np.testing.assert_allclose(ecgbw.load(outcome.output, lead="all").signal, each_alone, atol=1e-5)


def test_big_endian_dicom(tmp_path, dicom):
    dataset, right = dicom
    group = dataset.WaveformSequence[0]
    group.WaveformData = np.frombuffer(group.WaveformData, "<i2").astype(">i2").tobytes()
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRBigEndian
    encoding = {"implicit_vr": False, "little_endian": False, "force_encoding": True}
    pydicom.dcmwrite(tmp_path / "a.dcm", dataset, **encoding)
    np.testing.assert_allclose(ecgbw.load(tmp_path / "a.dcm", lead="all").signal, right)


def test_a_matlab_timetable_is_refused_by_name(tmp_path):
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    def array(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    def numbers(kind, stored, values):
        shape = element(5, struct.pack("<ii", len(values), 1))
        return array(kind, shape, element(1, b""), element(stored, values.tobytes()))

    # The object holds six numbers that point into a nameless block of bytes, where its data is.
    pointer = np.array([0xDD000000, 2, 1, 1, 1, 1], "<u4")
    names = [element(1, text) for text in (b"ecg", b"MCOS", b"timetable")]
    content = array(17, *names, numbers(13, 6, pointer)) + numbers(9, 2, X.view("u1"))
    (tmp_path / "7.mat").write_bytes(b"MATLAB 5.0".ljust(124) + b"\0\1IM" + content)
    with h5py.File(tmp_path / "7_3.mat", "w", userblock_size=512) as file:
        file["ecg"], file["#refs#/a"] = pointer[None], X
        file["ecg"].attrs.update(MATLAB_class=np.bytes_("timetable"), MATLAB_object_decode=3)
    for name in ("7.mat", "7_3.mat"):
        with pytest.raises(ValueError, match="MATLAB timetable.*writetimetable"):
            ecgbw.load(tmp_path / name, fs=FS)


@pytest.mark.parametrize("record", ["exports/r", "data/100", "/a/b/r", r"C:\data\r"])
@pytest.mark.parametrize("file", ["r.dat", "exports/r.dat"])
def test_a_folder_in_a_wfdb_header(tmp_path, record, file):
    (tmp_path / "r.dat").write_bytes(np.round(1000 * X).astype("<i2").tobytes())
    (tmp_path / "r.hea").write_text(f"{record} 1 {FS} {len(X)}\n{file} 16 1000/mV 16 0 0 0 0 II\n")
    assert_ecg_alone(tmp_path / "r.hea", "mV")
    assert len(ecgbw.clean(tmp_path, tmp_path / "out", method="median")) == 1
