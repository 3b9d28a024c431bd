"""Draw a live figure again without building it again.

Most of a figure's time goes into making axes, ticks and legends, and little into its lines. So a
live figure has a stage, which keeps one real figure and repaints only what has changed. While the
stage is open, `plot` hands back a `LazyPicture`, whose strip the stage can paint with no figure
built. If the caller uses it in any way, it builds itself, and the stage leaves it alone.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ._strip import RULES, TRACES, Strip, at_depth, picture_of, update
from ._style import Picture, png_of

_open_stage: ContextVar["Stage | None"] = ContextVar("stage", default=None)


def _settings() -> dict[Any, Any]:
    return dict(matplotlib.rcParams.copy().items())


class LazyPicture(Picture):
    """A strip's picture, built on first use. Until then it has no attribute but `unbuilt`."""

    def __init__(self, strip: Strip) -> None:
        vars(self)["unbuilt"] = strip

    def _build(self) -> None:
        if strip := vars(self).pop("unbuilt", None):
            picture_of(strip, into=self)

    def __getattr__(self, name: str) -> Any:  # Python calls this only for one that is missing
        self._build()
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        self._build()
        super().__setattr__(name, value)

    def __getstate__(self) -> Any:
        self._build()
        return super().__getstate__()


def picture_for_stage(strip: Strip) -> Picture:
    stage = _open_stage.get()
    if stage and stage.settings == _settings():  # the caller may be in an rc_context
        return LazyPicture(strip)
    return picture_of(strip)


class Stage:
    def __init__(self) -> None:
        self.settings = _settings()
        self._frame: object = None
        self._layers: list[tuple[object, Any]] = []  # what each shows, and the pixels up to it
        self._layout: tuple[object, list[Any]] = None, []  # what it was made for, and the places

    @contextmanager
    def open(self) -> Iterator[None]:
        if (settings := _settings()) != self.settings:
            self.settings, self._frame, self._layout = settings, None, (None, [])
        token = _open_stage.set(self)
        try:
            yield
        finally:
            _open_stage.reset(token)

    def png(self, picture: Picture) -> bytes:
        if isinstance(picture, LazyPicture) and (strip := vars(picture).get("unbuilt")):
            return self._repaint(strip)
        if isinstance(picture, Picture):
            return self._with_last_layout(picture)
        return picture._repr_png_()

    def _repaint(self, strip: Strip) -> bytes:
        frame, self._frame = self._frame, None  # so that an error leaves no half-changed figure
        if strip.frame() == frame:
            update(self._canvas.figure, strip)
        else:
            self._canvas: Any = FigureCanvasAgg(picture_of(strip))
            self._layers = []
        picture, renderer = self._canvas.figure, self._canvas.get_renderer()
        axes = picture.axes

        # From what changes least often to what changes most. Each is painted over the last.
        words = strip.title, [[line.label for line in row.lines] for row in strip.rows]
        legends = [ax.get_legend() for ax in axes if ax.get_legend()]
        layers = [
            (words, [picture.patch, *picture.texts, *(ax.patch for ax in axes), *legends]),
            (strip.span, [ax.xaxis for ax in axes[-strip.columns :]]),
            *((ax.get_ylim(), [*at_depth(ax, RULES), ax.yaxis]) for ax in axes),
        ]
        renderer.clear()
        for depth, (shown, artists) in enumerate(layers):
            if depth < len(self._layers) and self._layers[depth][0] == shown:
                renderer.restore_region(self._layers[depth][1])
                continue
            for artist in artists:
                artist.draw(renderer)
            self._layers[depth:] = [(shown, renderer.copy_from_bbox(picture.bbox))]
        for ax in axes:
            for artist in [*at_depth(ax, TRACES), *ax.spines.values()]:
                artist.draw(renderer)
        self._frame = strip.frame()
        return png_of(self._canvas)

    def _with_last_layout(self, picture: Picture) -> bytes:
        """Laying a figure out takes as long as drawing it. With the same words, it stays put."""
        engine = picture.get_layout_engine()
        if not isinstance(engine, ConstrainedLayoutEngine) or picture.subfigs:
            return picture._repr_png_()
        margins, (last_margins, places) = _in_the_margins(picture), self._layout
        if margins != last_margins:
            png = picture._repr_png_()
            self._layout = margins, [ax.get_position(original=True) for ax in picture.axes]
            return png
        for ax, place in zip(picture.axes, places):
            ax.set_position(place)
            ax.set_in_layout(True)  # which set_position turns off
        picture.set_layout_engine("none")
        try:
            return picture._repr_png_()
        finally:
            picture.set_layout_engine(engine)


def _in_the_margins(picture: Picture) -> object:
    """What a layout must make room for: the axes' places, and the words around them."""
    legends = [*picture.legends, *filter(None, (ax.get_legend() for ax in picture.axes))]
    found: list[Any] = [tuple(picture.get_size_inches())]
    found += [text.get_text() for legend in legends for text in legend.get_texts()]
    found += [text.get_text().count("\n") for text in picture.texts]
    for ax in picture.axes:
        found += [ax.get_position(original=True).bounds, ax.get_xlim(), ax.get_ylim()]
        found += [ax.get_title(side) for side in ("left", "center", "right")]
        for axis in (ax.xaxis, ax.yaxis):
            labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
            found += [axis.get_label_text(), labels]
    return found
