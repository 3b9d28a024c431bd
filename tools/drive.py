"""Runs inside a chapter's kernel, after its last cell: move every control of every live figure."""

import gc
from typing import Any

import ipywidgets as widgets

from ecgbw.show._live import Live, _holder, value_of


def settings(control: Any) -> tuple[str, list[Any]]:
    if isinstance(control, widgets.Dropdown):
        return "index", list(range(len(control.options)))
    if isinstance(control, widgets.IntSlider | widgets.FloatSlider):
        return "value", [control.min, control.max]
    raise AssertionError(f"teach this test to drive a {type(control).__name__}")


def as_new(panel: Live) -> bytes:
    """The figure when built from nothing, with no stage to keep any of the last one."""
    drawn = panel.draw(**{name: value_of(c) for name, c in panel.controls.items()})
    return (drawn[0] if isinstance(drawn, tuple) else drawn)._repr_png_()


def drive(panel: Live, controls: list[Any], seen: set[Any]) -> None:
    """Take each control through its settings, and any that a setting brings up."""
    seen.update(controls)
    for control in map(_holder, controls):
        trait, values = settings(control)
        before, images = getattr(control, trait), {bytes(panel.image.value)}
        for value in values:
            setattr(control, trait, value)
            assert panel.problem is None, f"{control.description}={value}: {panel.problem}"
            assert getattr(control, trait) is not None, f"{control.description} shows nothing"
            images.add(bytes(panel.image.value))
            drive(panel, [c for c in panel.controls.values() if c not in seen], seen)
        assert as_new(panel) == bytes(panel.image.value), f"{control.description} leaves a trace"
        setattr(control, trait, before)
        if len(set(values)) > 1 and len(images) == 1:
            print(f"idle: {control.description}")


def drive_all() -> None:
    panels = [thing for thing in gc.get_objects() if isinstance(thing, Live)]
    for panel in panels:
        shown = bytes(panel.image.value)
        panel.redraw()
        assert bytes(panel.image.value) == shown, "a callback reads what a later cell changed"
        drive(panel, list(panel.controls.values()), set())
    print(f"driven: {len(panels)}")
