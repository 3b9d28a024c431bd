"""Figures whose horizontal axis is not time: spectra, responses, curves and bars."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import signal

from .._drawing._style import CYCLE, Picture, colour, figure, known_colour
from ..recording import Signal


def _plain_logs(ax: Any, log: str, limits: Mapping[str, Any]) -> None:
    """Make the named axes logarithmic, labelled 0.1 and 10 and not in powers."""
    for name in log:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        low, high = axis.get_data_interval()
        given = limits.get(f"{name}lim", (None, None))
        if (given[1] or high) < 200 * (given[0] or low):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_minor_formatter(NullFormatter())


def _band_of_records(ax: Any, column: pd.Series, ink: str) -> pd.Series:
    """Shade the middle 80 % of the records at each point, and return their median."""
    records = column.groupby(level=0)
    low, high = records.quantile(0.1), records.quantile(0.9)
    ax.fill_between(low.index, low, high, color=ink, alpha=0.15, lw=0)
    return records.median()


def curves(
    title: str,
    *tables: pd.DataFrame,
    x: str,
    y: str | list[str],
    log: str = "",
    height: float = 3.3,
    **limits: Any,
) -> Picture:
    """Draw each table's columns against its index, the tables side by side.

    `x` and `y` label the axes, `log` names the logarithmic ones ("x", "y" or "xy"), and
    `limits` such as ``ylim`` go to all. The tables share one legend, that of the first.

    If the index has a second level named "record", a line is the median record, and a band
    around it holds the middle 80 % of the records.
    """
    picture, axes = figure(title, 1, len(tables), height=height, squeeze=False)
    for i, (ax, table) in enumerate(zip(axes[0], tables)):
        taken = {known_colour(str(label)) for label in table.columns}
        spare = iter([c for c in CYCLE if c not in taken] * len(table.columns))
        used: list[str] = []
        by_record = table.index.names[1:] == ["record"]
        for label, column in table.items():
            used.append(known_colour(str(label)) or next(spare))
            line = _band_of_records(ax, column, used[-1]) if by_record else column
            dashes = ["-", "--", ":"][(used.count(used[-1]) - 1) % 3]
            marker = "os^vD<>"[len(used) % 7] if len(line) < 25 else ""
            if str(label).startswith("control"):  # it often lies on another curve: let that show
                dashes, marker = ":", "x"
            ax.plot(line, color=used[-1], ls=dashes, marker=marker, ms=4, label=str(label))
        _plain_logs(ax, log, limits)
        ax.set(xlabel=x, ylabel=y if isinstance(y, str) else y[i], **limits)
        ax.grid(color="#E8E8E8")
    place: dict[str, Any] = {"loc": "outside right center"}
    if len(tables) >= 3:  # three panels need the whole width
        place = {"loc": "outside lower center", "ncols": 3}
    picture.legend(*axes[0, 0].get_legend_handles_labels(), **place)
    return picture


def spectra(title: str, fs: float, signals: Mapping[str, Signal], **limits: Any) -> Picture:
    """Power spectral densities by Welch's method, from 30 s segments, in 60 bins a decade."""
    table = {}
    for label, x in signals.items():
        hertz, density = signal.welch(x, fs, nperseg=min(len(x), round(30 * fs)))
        bins = pd.DataFrame({"hertz": hertz, "density": density})[1:]
        bins = bins.groupby(np.round(60 * np.log10(bins["hertz"]))).mean().set_index("hertz")
        table[label] = 10 * np.log10(bins["density"] + 1e-15)
    axes: dict[str, Any] = {"x": "frequency (Hz)", "y": "power (dB re 1 mV²/Hz)", "log": "x"}
    return curves(title, pd.DataFrame(table), **(axes | limits))


def bars(
    title: str, table: pd.DataFrame, *, margin: pd.DataFrame | None = None, one_scale: bool = True
) -> Picture:
    """One bar per row and one panel per column, with whiskers of ± `margin` if given."""
    height = 1.0 + 0.25 * len(table)
    picture, axes = figure(
        title, 1, table.shape[1], height=height, sharex=one_scale, sharey=True, squeeze=False
    )
    labels = [str(label) for label in table.index]
    colours = [colour(label) if known_colour(label) else "#888888" for label in labels]
    for ax, (name, column) in zip(axes[0], table.items()):
        whiskers = None if margin is None else margin[name]
        drawn = ax.barh(labels, column, color=colours, xerr=whiskers, error_kw={"lw": 0.8})
        top = np.nanmax(np.abs(table if one_scale else column))
        digits = 0 if top >= 50 else 1 if top >= 5 else 2
        ax.bar_label(drawn, fmt=f"%.{digits}f", padding=3, fontsize=8.5)
        ax.set(xlabel=str(name))
        ax.margins(x=0.2, y=0.02)
    if (table.fillna(0) >= 0).all(axis=None):
        for ax in axes[0]:
            ax.set_xlim(left=0)
    axes[0, 0].invert_yaxis()
    return picture


def grid(title: str, tables: Mapping[str, pd.DataFrame], top: float) -> Picture:
    """Tables with the same rows, side by side, each cell shaded from 0 (white) to `top`."""
    rows = len(next(iter(tables.values())))
    options: dict[str, Any] = {"height": 1.6 + 0.23 * rows, "sharey": True, "squeeze": False}
    picture, axes = figure(title, 1, len(tables), **options)
    for ax, (name, table) in zip(axes[0], tables.items()):
        ax.imshow(table, cmap="Blues", vmin=0, vmax=top, aspect="auto")
        for (row, column), value in np.ndenumerate(table.to_numpy()):
            ink = "white" if value > 0.6 * top else "black"
            ax.text(column, row, f"{value:.0f}", ha="center", va="center", color=ink, size=8.5)
        ax.set_xticks(range(table.shape[1]), table.columns, rotation=40, ha="right")
        ax.set(title=name, yticks=range(rows), yticklabels=table.index)
        ax.spines[:].set_visible(False)
    return picture
