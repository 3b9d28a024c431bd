"""The input rules, which every baseline method and every detector shares.

A signal or a parameter that cannot be used is refused, with the cause and the remedy. Gaps are
bridged. `validated` does all this for a method, which then sees only one finite lead.
"""

import difflib
import functools
import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Annotated, Any, Concatenate, Literal, ParamSpec, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from .recording import Indices, Mask, Recording, Signal

MIN_SECONDS = 0.5
MIN_FS = 50.0

T = TypeVar("T")
P = ParamSpec("P")
Method = Callable[..., Signal]
Core = Callable[Concatenate[Signal, float, P], Signal]

_findings: ContextVar[list[Warning] | None] = ContextVar("findings", default=None)


@dataclass(frozen=True)
class Range:
    """The usual range of a parameter, and its unit: ``Annotated[float, Range(0.1, 3, "s")]``.

    A value outside the range is allowed. Zero is allowed only where the range starts at zero.
    """

    low: float
    high: float
    unit: str = ""


@dataclass(frozen=True)
class Parameter:
    """One parameter of a method, as its signature describes it."""

    default: Any
    range: Range | None = None
    whole: bool = False
    optional: bool = False
    choices: tuple[Any, ...] = ()


def _signature(function: Callable[..., Any]) -> list[inspect.Parameter]:
    # Our annotations are kept as text, so that Shift-Tab shows them as they are written.
    is_ours = str(getattr(function, "__module__", "")).startswith("ecgbw.")
    try:
        # A reader's own decorator may add arguments, so we look behind `validated` alone.
        found = inspect.signature(function, follow_wrapped=is_validated(function), eval_str=is_ours)
    except ValueError:  # A compiled function may not say what it takes, so it may take anything.
        return [inspect.Parameter("anything", inspect.Parameter.VAR_KEYWORD)]
    return list(found.parameters.values())


def parameters_of(function: Callable[..., Any]) -> dict[str, Parameter]:
    """Describe the named parameters that follow ``x`` and ``fs``."""
    found = {}
    for place, given in enumerate(_signature(function)):
        is_x_or_fs = place < 2 and given.kind is not given.KEYWORD_ONLY
        if is_x_or_fs or given.kind in (given.VAR_POSITIONAL, given.VAR_KEYWORD):
            continue
        name, hint = given.name, given.annotation
        if get_origin(hint) is Annotated and isinstance(get_args(hint)[1], Range):
            kind, usual = get_args(hint)
            kinds = get_args(kind) or (kind,)
            found[name] = Parameter(given.default, usual, int in kinds, type(None) in kinds)
        elif get_origin(hint) is Literal or hint is bool:
            found[name] = Parameter(given.default, choices=get_args(hint) or (True, False))
        else:
            found[name] = Parameter(given.default)
    return found


def look_up(name: object, known: Mapping[str, T], what: str) -> T:
    """Return ``known[name]``, or say what the choices are."""
    if isinstance(name, str) and name in known:
        return known[name]
    close = difflib.get_close_matches(str(name).lower(), list(known), n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(known) or 'none'}.")


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_fs(fs: float) -> float:
    if not is_number(fs) or fs < 0.999 * MIN_FS:
        raise ValueError(
            f"fs={fs!r} is no usable sampling rate. Give it in hertz (samples per second), "
            f"such as fs=360; an ECG needs at least {MIN_FS:g} Hz."
        )
    return float(fs)


def as_floats(x: ArrayLike, name: str = "x") -> Signal:
    """Return `x` as float64, with NaN where it is masked. It may share memory with `x`."""
    if isinstance(x, Recording):
        raise ValueError(f"{name} is a Recording. Pass its samples: record.signal, record.fs.")
    try:
        if np.iscomplexobj(x):
            raise TypeError("it holds complex numbers")
        if isinstance(x, np.ma.MaskedArray):
            x = np.ma.filled(x.astype(np.float64), np.nan)
        return np.asarray(x, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers, but {error}.") from None


def check_signal(x: ArrayLike, fs: float) -> Signal:
    """Return `x` as float64, one lead or samples × leads. It may share memory with `x`."""
    signal = as_floats(x)
    if signal.size == 0:
        raise ValueError(f"x is empty. Give at least {MIN_SECONDS:g} s of signal.")
    if signal.ndim not in (1, 2):
        raise ValueError(f"x has {signal.ndim} dimensions. Give one lead, or samples × leads.")
    if signal.ndim == 2 and signal.shape[1] > signal.shape[0]:
        raise ValueError(
            f"x has shape {signal.shape}, which looks like leads × samples. "
            "Transpose it (x.T) to samples × leads."
        )
    finite = np.isfinite(signal)
    known = np.count_nonzero(finite) if signal.ndim == 1 else finite.sum(axis=0).max()
    if known == 0:
        raise ValueError("Every sample of x is NaN or infinite. Check the lead and the stretch.")
    if known < MIN_SECONDS * fs:
        raise ValueError(
            f"x is too short: {known / fs:.3g} s of valid samples at {fs:g} Hz. "
            f"Give at least {MIN_SECONDS:g} s, or check fs."
        )
    return signal


def check_parameters(
    function: Callable[..., Any], given: Mapping[str, Any], fs: float, seconds: float
) -> None:
    """Refuse parameters that `function` does not have, or that this signal cannot bear."""
    known = parameters_of(function) if given else {}  # most calls give none
    for name, value in given.items():
        if name not in known and any(p.kind is p.VAR_KEYWORD for p in _signature(function)):
            continue  # A function with **keywords takes any name.
        parameter = look_up(name, known, f"{getattr(function, '__name__', 'method')} parameter")
        if parameter.choices and value not in parameter.choices:
            choices = ", ".join(map(repr, parameter.choices))
            raise ValueError(f"{name}={value!r} is not a choice. Use one of {choices}.")
        usual = parameter.range
        if usual is None or (value is None and parameter.optional):
            continue
        remedy = f"Usual values are {usual.low:g} to {usual.high:g} {usual.unit}".strip() + "."
        if not is_number(value) or value < 0 or (value == 0 and usual.low > 0):
            problem = "must be a positive number"
        elif parameter.whole and not isinstance(value, Integral):
            problem = "must be a whole number"
        elif usual.unit == "Hz" and value >= fs / 2:
            problem = f"Hz is not below the Nyquist frequency, {fs / 2:g} Hz"
        elif usual.unit == "s" and value > max(seconds, usual.high):
            problem = f"s is longer than the signal, {seconds:.3g} s (give seconds, not samples)"
        else:
            continue
        raise ValueError(f"{name}={value!r} {problem}. {remedy}")


@contextmanager
def collect_findings() -> Iterator[list[Warning]]:
    """Gather what `report_finding` is given, in place of warning of it.

    Each thread has a list of its own, which is not so with ``warnings.catch_warnings``.
    """
    findings: list[Warning] = []
    token = _findings.set(findings)
    try:
        yield findings
    finally:
        _findings.reset(token)


def report_finding(finding: Warning, stacklevel: int) -> None:
    """Warn of something in a signal that is no error, unless the caller collects such findings."""
    findings = _findings.get()
    if findings is None:
        warnings.warn(finding, stacklevel=stacklevel + 1)
    else:
        findings.append(finding)


def gaps_of(missing: Mask) -> Indices:
    """One row for each run of missing samples: its first index, and the one after its last."""
    return np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)


def bridge_gaps(x: Signal, fs: float, missing: Mask) -> Signal:
    """Fill missing samples with straight lines, in a copy.

    A gap may open on top of an R wave, and a line from there would be taken for wander.
    So across a long gap the line runs between the typical levels on its two sides.
    """
    edges = gaps_of(missing)
    ends = np.unique(np.concatenate([edges[:, 0] - 1, edges[:, 1]]))
    knots = {int(i): x[i] for i in ends if 0 <= i < len(x)}
    reach, ramp = round(0.4 * fs), round(0.03 * fs)
    for start, stop in edges[edges[:, 1] - edges[:, 0] > 2 * ramp + 1]:
        before, after = slice(max(start - reach, 0), start), slice(stop, stop + reach)
        for knot, side in ((start + ramp, before), (stop - 1 - ramp, after)):
            if side.start < min(side.stop, len(x)):
                knots[knot] = np.median(x[side][~missing[side]])
    at = sorted(knots)
    filled = x.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), at, [knots[i] for i in at])
    return filled


def prepare(x: Signal, fs: float) -> tuple[Signal, Mask]:
    """Return a lead with its gaps bridged, and the gaps. A lead with no valid sample is flat."""
    missing = ~np.isfinite(x)
    if missing.all():
        return np.zeros(len(x)), missing
    return (bridge_gaps(x, fs, missing) if missing.any() else x), missing


def validated(core: Core[P]) -> Callable[Concatenate[ArrayLike, float, P], Signal]:
    """Make a baseline method from ``core(x, fs, **parameters) -> baseline``.

    `core` gets one lead as its own float64 array: finite, not flat, with its mean removed.
    A core that `sees_leads` gets the whole signal instead, checked and no more.
    """

    def one_lead(x: Signal, fs: float, *args: P.args, **parameters: P.kwargs) -> Signal:
        x, missing = prepare(x, fs)
        if np.ptp(x) == 0:
            return np.where(missing, np.nan, x)
        offset = x.mean()
        x = x - offset
        baseline = np.asarray(core(x, fs, *args, **parameters), dtype=np.float64)
        if baseline.shape != x.shape:
            raise ValueError(
                f"The method returned shape {baseline.shape} for a lead of shape {x.shape}. "
                "It must return the baseline, one value per sample."
            )
        baseline = np.add(baseline, offset, out=x)
        baseline[missing] = np.nan
        return baseline

    @functools.wraps(core)
    def checked(x: ArrayLike, fs: float, *args: P.args, **parameters: P.kwargs) -> Signal:
        fs = check_fs(fs)
        signal = check_signal(x, fs)
        check_parameters(core, parameters, fs, len(signal) / fs)
        if getattr(core, "sees_leads", False):
            return core(signal, fs, *args, **parameters)
        if signal.ndim == 1:
            return one_lead(signal, fs, *args, **parameters)
        baseline = np.empty(signal.shape)
        for column, lead in enumerate(signal.T):
            baseline[:, column] = one_lead(lead, fs, *args, **parameters)
        return baseline

    vars(checked)["is_validated"] = True
    return checked


def sees_leads(core: Core[P]) -> Core[P]:
    """Mark a core that deals with gaps itself, and with several leads."""
    vars(core)["sees_leads"] = True
    return core


def is_validated(function: Method) -> bool:
    return getattr(function, "is_validated", False)
