"""Runs in a chapter's kernel, before its first cell: a figure becomes files, and HTML for them."""

import hashlib
import html
import io
import itertools
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from PIL import Image

from ecgbw._drawing import _style
from ecgbw.show._live import Live, _holder, value_of

from .describe import describe
from .stops import Grid, Setting, prompts_of, settings_of, stops_of

DENSITY = 2  # pixels of a picture to one of the page, as on a phone or a good laptop
FRAME_COLOURS, STILL_COLOURS = 40, 256  # a figure has a few inks, and their blends with white
NOTE = "Drawn in advance, {how}. The notebook itself takes any setting."
EVERY, ALONE = "for every combination of these stops", "one control at a time"
PROMPTED = "one control at a time, and for the pairs that the text suggests"
RESET = ": moving one can put another back"
OVERVIEW = "Above, the recording's heart rate and wander, with this window and doubtful parts. "


def in_few_colours(pixels: Image.Image, colours: int) -> Image.Image:
    """Half the size of the original. Each colour is its group's commonest, so tints stay true."""
    few = pixels.quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    some = np.s_[::3, ::3]
    groups, inks = np.asarray(few)[some].ravel(), np.asarray(pixels)[some].reshape(-1, 3)
    _, first, counts = np.unique(inks @ [2**16, 2**8, 1], return_index=True, return_counts=True)
    palette = np.reshape(few.getpalette(), (-1, 3))
    for pixel in first[np.argsort(counts)]:
        palette[groups[pixel]] = inks[pixel]
    few.putpalette(palette.ravel().tolist())
    return few


def save(png: bytes, folder: Path, colours: int) -> dict[str, Any]:
    """What the page needs to show a picture. Named by its content, so that it is stored once."""
    pixels = Image.open(io.BytesIO(png)).convert("RGB")
    path = folder / f"{hashlib.sha256(png).hexdigest()[:12]}.webp"
    if not path.exists():
        in_few_colours(pixels, colours).save(path, lossless=True, quality=40, method=3)
    width, height = (size // DENSITY for size in pixels.size)
    return {"src": f"../figures/{folder.name}/{path.name}", "width": width, "height": height}


def image_tag(picture: dict[str, Any]) -> str:
    names = "src", "alt", "width", "height"
    attributes = (f'{name}="{html.escape(str(picture[name]))}"' for name in names)
    return f'<div class="plot"><img {" ".join(attributes)} loading="lazy"></div>'


@dataclass
class Control:
    """A control of the live figure, and the values at which it is drawn."""

    widget: Any
    trait: str
    stops: list[Any]
    plays: bool

    @classmethod
    def of(cls, control: Any) -> "Control":
        widget = _holder(control)
        if isinstance(widget, widgets.Dropdown):
            return cls(widget, "index", list(range(len(widget.options))), False)
        stops = stops_of(widget.min, widget.max, widget.step, widget.value)
        return cls(widget, "value", stops, plays=widget is not control)

    def now(self) -> int:
        here = getattr(self.widget, self.trait)
        return min(range(len(self.stops)), key=lambda stop: abs(self.stops[stop] - here))

    def numbers_of(self, values: list[Any] | str) -> list[int]:
        """The numbers of the stops with these values or labels, or of "all"."""
        known = self.options() or self.stops
        return [known.index(value) for value in (known if values == "all" else values)]

    def reads(self) -> str:
        return self.widget.label if self.trait == "index" else f"{self.widget.value:.4g}"

    def options(self) -> list[str] | None:
        return [label for label, _ in self.widget.options] if self.trait == "index" else None

    def for_page(self) -> dict[str, Any]:
        about = {"label": self.widget.description, "count": len(self.stops), "plays": self.plays}
        return about | {"options": self.options()}


def frame_at(
    panel: Live, controls: list[Control], setting: Setting, folder: Path
) -> dict[str, Any]:
    with panel.held():
        for control, stop in zip(controls, setting):
            setattr(control.widget, control.trait, control.stops[stop])
    drawn, draw = [], panel.draw
    panel.draw = lambda **values: drawn.append(draw(**values)) or drawn[0]
    panel.redraw()
    panel.draw = draw
    if panel.problem:
        raise RuntimeError(f"{[c.reads() for c in controls]}: {panel.problem}")
    on_board = list(map(_holder, panel.controls.values()))
    picture = drawn[0][0] if isinstance(drawn[0], tuple) else drawn[0]
    return save(panel.still(), folder, FRAME_COLOURS) | {
        "alt": OVERVIEW * hasattr(panel, "overview") + describe(picture),
        "at": setting,
        "reads": [control.reads() if control.widget in on_board else None for control in controls],
        "caption": panel.caption.value,
        "code": getattr(panel, "python", ""),
    }


def follow(prompts: dict[str, Any], controls: list[Control]) -> list[Grid]:
    """Give the sliders their prompted stops, and return the combinations. A stale name fails."""
    place = {control.widget.description: i for i, control in enumerate(controls)}
    for label, stops in prompts.get("stops", {}).items():
        controls[place[label]].stops = stops
    return [
        {place[label]: controls[place[label]].numbers_of(values) for label, values in grid.items()}
        for grid in prompts.get("together", [])
    ]


def live_figure(panel: Live, folder: Path, number: int) -> str:
    before = {name: value_of(control) for name, control in panel.controls.items()}
    controls = [c for c in map(Control.of, panel.controls.values()) if len(c.stops) > 1]
    grids = follow(prompts_of(f"{folder.name}.{number}"), controls)
    sizes, start = [len(c.stops) for c in controls], tuple(c.now() for c in controls)
    settings = settings_of(sizes, start, grids)
    frames = [frame_at(panel, controls, setting, folder) for setting in settings]
    first = frame_at(panel, controls, start, folder)
    if before != {name: value_of(control) for name, control in panel.controls.items()}:
        raise RuntimeError(f"The controls did not come back to {before}.")

    if len(frames) == math.prod(sizes):
        how = EVERY
    else:
        how = (ALONE if len(frames) == 1 + sum(sizes) - len(sizes) else PROMPTED) + RESET
    data = {"controls": [c.for_page() for c in controls], "frames": frames}
    data["start"] = settings.index(start)
    script = json.dumps(data, ensure_ascii=False).replace("<", "\\u003c")
    code = f"<pre class='same'>{html.escape(first['code'])}</pre>" * bool(first["code"])
    return (
        f'<div class="live"><div class="controls"></div>{image_tag(first)}'
        f'<p class="says" aria-live="polite">{first["caption"]}</p>{code}'
        f'<p class="how">{NOTE.format(how=how)}</p>'
        f'<script type="application/json">{script}</script></div>'
    )


def take_over(shell: Any, folder: str) -> None:
    """From here on, a figure or a live figure is displayed as HTML alone."""
    from IPython.display import display_html

    def still(picture: _style.Picture) -> str:
        saved = save(picture._repr_png_(), Path(folder), STILL_COLOURS)
        return image_tag(saved | {"alt": describe(picture)})

    def live(panel: Live) -> str:
        return live_figure(panel, Path(folder), next(numbers))

    numbers = itertools.count(1)
    _style.DPI *= DENSITY
    register = shell.display_formatter.ipython_display_formatter.for_type
    register(_style.Picture, lambda picture: display_html(still(picture), raw=True))
    register(Live, lambda panel: display_html(live(panel), raw=True))
