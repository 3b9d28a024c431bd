"""A figure that follows its controls."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from .._drawing._stage import Stage
from .._drawing._style import DPI, RED, WIDTH, Picture

Draw = Callable[..., Picture | tuple[Picture, str]]

WRAP = {"flex_flow": "row wrap", "max_width": "820px"}  # the layout of a board of controls
WIDGET = "application/vnd.jupyter.widget-view+json"
_NONE = object()  # stands in for None, which to a drop-down list means "nothing is chosen"


def look() -> dict[str, Any]:
    return {"style": {"description_width": "135px"}, "layout": {"width": "390px"}}


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """A slider, over whole numbers if all four numbers are integers. Put the unit in `label`."""
    if all(isinstance(number, int) for number in (value, low, high, step)):
        return widgets.IntSlider(value, low, high, step, description=label, **look())
    places = len(f"{step:g}".partition(".")[2])
    limits = {"min": low, "max": high, "step": step, "readout_format": f".{places}f"}
    return widgets.FloatSlider(value, description=label, **limits, **look())


def choice(label: str, options: Any, value: Any = None) -> Any:
    """A drop-down list. `options` is a list, or a mapping from what is shown to what is passed."""
    shown = options.items() if isinstance(options, Mapping) else ((str(o), o) for o in options)
    pairs = [(text, _NONE if option is None else option) for text, option in shown]
    chosen = {} if value is None else {"value": value}
    return widgets.Dropdown(options=pairs, description=label, **chosen, **look())


def player(label: str, last: int, value: int = 0) -> Any:
    """A slider from 0 to `last`, with a play button."""
    step = slider(label, value, 0, last)
    play = widgets.Play(value, min=0, max=last, interval=350)
    widgets.link((step, "value"), (play, "value"))
    return widgets.HBox([step, play])


def button(label: str, width: int, action: Callable[[], None]) -> Any:
    made = widgets.Button(description=label, layout={"width": f"{width}px"})
    made.on_click(lambda _: action())
    return made


def alarm(error: Exception | str) -> str:
    if isinstance(error, MemoryError):
        error = "There is not enough memory. Split the recording."
    return f"<b style='color:{RED}'>{html.escape(str(error))}</b>"


class Live(widgets.VBox):
    """Controls above a figure.

    The figure is one image whose bytes are replaced, so nothing flickers or jumps, and
    ipywidgets holds a slider's next value back until the last is drawn, so no queue builds up.
    """

    _held = False

    def __init__(self, draw: Draw, controls: dict[str, Any]) -> None:
        self.draw, self._stage = draw, Stage()
        self.problem: Exception | None = None
        self.board = widgets.Box(layout=WRAP)
        self.image = widgets.Image(format="png", layout={"width": f"{WIDTH * DPI:.0f}px"})
        self.image.layout.max_width = "100%"
        self.caption = widgets.HTML(layout={"min_height": "30px"})
        super().__init__([self.board, self.image, self.caption])
        self.set_controls(controls)
        self.redraw()

    def set_controls(self, controls: dict[str, Any]) -> None:
        for control in controls.values():  # observing twice with one handler counts once
            _holder(control).observe(self.redraw, "value")
        self.controls, self.board.children = controls, list(controls.values())

    @contextmanager
    def held(self) -> Iterator[None]:
        """Change several controls without a redraw for each."""
        before, self._held = self._held, True
        try:
            yield
        finally:
            self._held = before

    def redraw(self, _change: object = None) -> None:
        if self._held:
            return
        try:
            with self._stage.open():
                drawn = self.draw(**{name: value_of(c) for name, c in self.controls.items()})
            picture, text = drawn if isinstance(drawn, tuple) else (drawn, "")
            # First, so that the browser lays the words out while the picture is being painted.
            self.caption.value = html.escape(text).replace("\n", "<br>")
            png = self._stage.png(picture)
        except (ValueError, OSError) as error:
            self.fail(error)
            return
        self.problem, self.image.layout.visibility = None, "visible"
        self.image.value = png

    def fail(self, error: Exception) -> None:
        """Say what is wrong, and hide the figure, which no longer matches the controls."""
        self.problem, self.image.layout.visibility = error, "hidden"
        self.caption.value = alarm(error)

    def still(self) -> bytes:
        """The PNG that stands for this figure on a page with no kernel, such as GitHub's."""
        return bytes(self.image.value)

    _ipython_display_ = None  # ipywidgets 7 would display itself by this, and without the still

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        plain = f"<live figure> {html.unescape(self.caption.value)}".strip()
        png = self.still()
        return {WIDGET: view, "text/plain": plain} | ({"image/png": png} if png else {})


def _holder(control: Any) -> Any:
    """The widget that has a control's value: a player keeps it in its slider."""
    return control.children[0] if isinstance(control, widgets.Box) else control


def value_of(control: Any) -> Any:
    value = _holder(control).value
    return None if value is _NONE else value


def live(draw: Draw, *data: Any, **controls: Any) -> Live:
    """Show ``draw(*data, **values)``, and draw it again whenever a control changes.

    `draw` returns a figure, or a figure and a caption. Pass all it needs as `data`: a function
    that reads the notebook's variables would show a later cell's data after Run All.
    """
    panel = Live(lambda **values: draw(*data, **values), controls)
    if panel.problem:
        raise panel.problem
    return panel
