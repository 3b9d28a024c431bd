"""The default method's error bar, wherever it is shown, and the one search for beats behind it."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import PolyCollection

import ecgbw
from ecgbw import Recording, show, simulate
from ecgbw._correction import _correct
from ecgbw._drawing._style import Picture
from ecgbw.qrs import ch10_rhythm
from ecgbw.show._examples import _twelve_leads
from ecgbw.show._live import value_of
from ecgbw.show._workbench._overview import overview

FS = 250
X = simulate.ecg(120, FS).signal
STD = 0.01  # mV


@pytest.fixture
def give_std(monkeypatch):
    """Makes the fit's `std` the given function of the signal, whatever the method would say."""

    def give(std_of):
        def fit_baseline(x, fs, **parameters):
            return replace(ecgbw.fit_baseline(x, fs, **parameters), std=std_of(x))

        monkeypatch.setattr(_correct, "fit_baseline", fit_baseline)

    give(lambda x: np.full(x.shape, STD) * np.arange(1, 1 + x[0].size))  # more for each lead
    return give


def saved(x, folder, unit="mV"):
    names = tuple(f"V{i + 1}" for i in range(x[0].size))
    ecgbw.save(Recording(x, FS, unit, names if x.ndim > 1 else names[0]), folder / "a.csv")
    return str(folder / "a.csv")


def drawn(panel):
    return panel.draw(**{name: value_of(c) for name, c in panel.controls.items()})[0]


def bands(ax):
    return [artist for artist in ax.collections if isinstance(artist, PolyCollection)]


def outline(band):
    return np.concatenate([path.vertices for path in band.get_paths()]).T


def half_width(ax):
    """Of the one band, round the baseline or else round zero. It must be the same all over."""
    ((t, y),) = map(outline, bands(ax))
    baselines = [line for line in ax.lines if line.get_label() == "beat_locked, baseline"]
    middle = np.interp(t, *baselines[0].get_data()) if baselines else 0
    assert np.ptp(abs(y - middle)) < 1e-9 and min(y - middle) < 0 < max(y - middle)
    return pytest.approx(max(y - middle))


def shaded(bench, columns):
    """For each cause, the seconds at which the overview shows it on top."""
    seconds, found, covered = np.arange(0.5, bench.study.record.duration), {}, False
    for band in reversed(bands(overview(bench.study, columns).axes[0])):
        (path,) = band.get_paths()
        inside = path.contains_points(np.column_stack([seconds, 0 * seconds + 0.01]))
        found[band.get_label()] = set(np.flatnonzero(inside & ~covered))
        covered = covered | inside
    return found


def test_the_explorer_has_a_band_for_the_default_method_alone(give_std):
    explorer = show.explorer("beat_locked", ["simulation"])
    explorer.controls["position"].value = 20
    assert half_width(drawn(explorer).axes[0]) == 2 * STD
    assert explorer.still() == drawn(explorer)._repr_png_()
    explorer.controls["method"].value = "highpass"
    assert not bands(drawn(explorer).axes[0])


def test_the_workbench_gives_each_lead_its_own_band(give_std, tmp_path):
    bench = show.workbench(saved(np.column_stack([X, -X]), tmp_path))
    bench.lead.label, bench.paper.value = "V2", True
    assert half_width(drawn(bench).axes[0]) == 4 * STD
    bench.lead.label = "all ECG leads"
    assert [half_width(ax) for ax in drawn(bench).axes] == [2 * STD, 4 * STD]
    bench.controls["method"].value = "median"
    assert not bands(drawn(bench).axes[0])


def test_cleans_picture_has_the_band(give_std, tmp_path, monkeypatch):
    pictures = []
    monkeypatch.setattr(
        Picture, "savefig", lambda self, path: pictures.append(self) or path.touch()
    )
    path = saved(np.column_stack([X, -X]), tmp_path)
    ecgbw.save(_twelve_leads(10, FS), twelve := tmp_path / "twelve.csv")
    for method in ("beat_locked", "median"):
        for source in (path, twelve):
            ecgbw.clean(source, tmp_path / method, method=method, plot=True)
    lead, sheet, *others = pictures
    assert len(bands(lead.axes[0])) == 1 and half_width(lead.axes[2]) == 2 * STD
    widths = [np.ptp(outline(band)[1]) for band in bands(sheet.axes[0])]
    assert np.allclose(widths, 4 * STD * np.array([*range(1, 13), 2]))  # and then lead II again
    assert not any(bands(ax) for picture in others for ax in picture.axes)
    with pytest.raises(ValueError, match="shaped like the signal"):
        show.sheet(_twelve_leads(10, FS), std=np.ones(10 * FS))


@pytest.mark.parametrize("gain", [1, 1000])
def test_the_overview_and_the_strip_mark_what_not_to_trust(give_std, tmp_path, gain):
    x = np.column_stack([X, X])
    x[20 * FS : 22 * FS, 1] = np.nan
    x[50 * FS : 60 * FS] = 0
    x[90 * FS : 95 * FS, 1] = np.minimum(x[90 * FS : 95 * FS, 1], 0) - 2  # the std's cue
    give_std(lambda x: gain * np.where(x < -1.9 * gain, 0.2, 0.02))
    bench = show.workbench(saved(gain * x, tmp_path, "mV" if gain == 1 else "unknown"))
    missing, no_beats, large = shaded(bench, [0, 1]).values()
    assert missing == {20, 21} and large == set(range(90, 95))
    assert set(range(50, 60)) <= no_beats <= set(range(48, 62))
    assert list(shaded(bench, [0]).values()) == [no_beats]
    bench.position.value = 92
    for bench.lead.label, seconds in (("V1", []), ("V2", [90, 95])):
        bars = [line for line in drawn(bench).axes[1].lines if line.get_label() == "in doubt"]
        assert [t for bar in bars for t in bar.get_xdata()[:2]] == pytest.approx(seconds, abs=0.25)


def test_a_clean_ecg_gets_no_warning(tmp_path):
    picture = overview(show.workbench(saved(X, tmp_path)).study, [0])
    assert "No stretch" in picture.texts[0].get_text() and not picture.axes[0].get_legend()


def test_a_scrap_with_no_beats_is_not_to_be_trusted(tmp_path):
    bench = show.workbench(saved(np.zeros(2 * FS), tmp_path))
    assert shaded(bench, [0])["no beats for over 4 s"] == {0, 1}


@pytest.fixture
def searches(monkeypatch):
    """Grows by one whenever the detector runs, under whatever name it was imported."""
    calls, search = [], ch10_rhythm._search
    monkeypatch.setattr(ch10_rhythm, "_search", lambda *a: calls.append(1) or search(*a))
    return calls


@pytest.mark.parametrize("leads", [1, 2])
def test_the_beats_are_found_once(searches, tmp_path, leads):
    path = saved(np.column_stack([X, -X])[:, :leads].squeeze(), tmp_path)
    ecgbw.fit_baseline(X, FS)
    alone = len(searches)
    once = alone * (1 if leads == 1 else 2)  # The first lead's beats show that both are one heart.
    ecgbw.clean(path, tmp_path / "b.csv", plot=True)
    assert len(searches) == alone + once > 0
    searches.clear()
    bench = show.workbench(path)
    bench.later.click()
    bench.saver.beats.click()
    assert len(searches) == once
    exec(bench.python, {})
    assert len(searches) == once + alone
