"""A live figure is repainted in part. It must look exactly as if it had been built anew."""

import copy
import functools
import io
import pickle

import matplotlib
import numpy as np
import pytest
from PIL import Image

from ecgbw import show, simulate
from ecgbw._drawing import _stage

HEART = simulate.ecg(20, 250)
X, FS = HEART.signal, HEART.fs


def same_as_new(draw, values):
    knob = show.slider("k", 0, 0, 100)
    panel = show.live(draw, k=knob)
    for knob.value in values:
        assert panel.problem is None
        assert panel.still() == draw(knob.value)._repr_png_(), f"at {knob.value}"


def anything(k):
    """Each of a strip's features changes with a chance of its own."""
    rng = np.random.default_rng(k)

    def one_of(usual, rare):
        return rare if rng.random() < 0.25 else usual

    x = one_of(1, 3.7) * X + one_of(0, -1)
    x[one_of(slice(0), slice(300, 2000))] = np.nan
    panel = {one_of("raw", "raw, noisy"): x, "beats": HEART.beats, "level": one_of(0.5, 9.0)}
    panel[one_of("± 2 std", "± 1 std")] = one_of(0.2, 12) * (1 + np.sin(np.arange(len(X)) / FS))
    dots = {"dots": (HEART.beats / FS, one_of(1, 2) * np.ones(len(HEART.beats)))}
    return show.plot(
        one_of("A", "B"),
        FS,
        panel,
        dots if k < 90 else {"truth": X},
        between=one_of((1, 4), (5, 8)),
        paper=one_of((-1, 1), (-0.5, 1.5)) if k % 20 > 12 else None,
        ylim=one_of(None, [None, (0, 5)]),
    )


def test_a_repainted_strip_is_the_one_that_would_be_built():
    same_as_new(anything, range(1, 100))


@pytest.mark.parametrize("repeats", [1, 30])  # the longer one is thinned
def test_a_band_lies_round_the_signal_before_it_or_round_zero(repeats):
    x = np.tile(X, repeats)
    level, half = np.full(len(x), 5.0), np.linspace(1, 2, len(x))
    level[len(x) // 4 : len(x) // 2] = np.nan
    panels = {"raw": x, "baseline": level, "± 2 std": half}, {"± 2 std": half, "error": x}
    for ax, middle, pieces in zip(show.plot("Band", FS, *panels).axes, (5, 0), (2, 1)):
        (band,) = ax.collections
        t, y = np.concatenate([path.vertices for path in band.get_paths()]).T
        assert np.allclose(abs(y - middle), 1 + t * FS / len(x), atol=1e-3)
        assert len(band.get_paths()) == pieces and ax.get_ylim()[1] > middle + 2
        assert "± 2 std" in [text.get_text() for text in ax.get_legend().get_texts()]
    with pytest.raises(ValueError, match="takes one lead"):
        show.plot("Band", FS, {"raw": np.c_[x, x], "± 2 std": np.c_[half, half]})


def test_the_figure_is_built_once(monkeypatch):
    built, build = [], _stage.picture_of
    monkeypatch.setattr(_stage, "picture_of", lambda *a, **k: built.append(1) or build(*a, **k))
    knob = show.slider("k", 0, 0, 9)
    panel = show.live(lambda k: show.plot(f"{k}", FS, {"raw": k * X}), k=knob)
    images = set()
    for knob.value in range(1, 6):
        images.add(panel.still())
    assert len(images) == 5 and len(built) == 1


@pytest.mark.parametrize(
    "touch",
    [
        lambda picture: picture.axes[0].text(3, 0, "mine"),
        lambda picture: picture.set_facecolor("yellow"),
        lambda picture: setattr(picture, "dpi", 60),
        lambda picture: picture.set_visible(False),
        lambda picture: picture.savefig(io.BytesIO()),
        pickle.dumps,
        copy.deepcopy,
    ],
)
def test_what_a_reader_does_to_a_figure_shows_and_does_not_linger(touch):
    def draw(k):
        picture = show.plot("Mine", FS, {"raw": X + k})
        if k % 2:
            touch(picture)
        return picture

    same_as_new(draw, [1, 2, 3, 4])


def test_a_figure_that_a_reader_keeps_stays_as_it_was():
    buffer = X.copy()

    def draw(k):
        buffer[:] = k * X
        return show.plot("Kept", FS, {"raw": buffer})

    kept, knob = functools.cache(draw), show.slider("k", 1, 0, 9)
    panel = show.live(kept, k=knob)
    first = panel.still()
    knob.value = 2
    assert panel.still() != first
    knob.value = 1
    assert panel.still() == first == kept(k=1)._repr_png_()


def test_a_readers_style_is_followed():
    def draw(k):
        with matplotlib.rc_context({"font.size": 8 + k}):
            return show.plot("Styled", FS, {"raw": X})

    same_as_new(draw, [1, 2])
    panel = show.live(lambda: show.plot("Styled", FS, {"raw": X}))
    with matplotlib.rc_context({"figure.facecolor": "black"}):
        panel.redraw()
    assert Image.open(io.BytesIO(panel.still())).getpixel((0, 0)) == (0, 0, 0)


def test_a_laid_out_figure_makes_room_for_new_words():
    def draw(k):
        picture, (left, right) = show.figure("Mine", 1, 2)
        left.plot([0, k % 2], label="a" * (1 + 20 * (k > 5)))
        left.set(ylim=(0, 10**5 if k > 3 else 1))
        right.set(ylabel="y" * (k > 1))
        picture.legend(loc="outside right center")
        return picture

    same_as_new(draw, range(1, 8))


def test_a_figure_that_cannot_be_drawn_says_why_and_the_next_is_whole():
    def draw(k):
        return show.plot("Odd", FS, {"raw": X + k}, ylim=[(0, np.nan if k == 1 else 5)])

    knob = show.slider("k", 0, 0, 9)
    panel = show.live(draw, k=knob)
    knob.value = 1
    assert "NaN" in panel.caption.value and panel.image.layout.visibility == "hidden"
    knob.value = 2
    assert panel.still() == draw(2)._repr_png_()
