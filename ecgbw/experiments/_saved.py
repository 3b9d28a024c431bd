"""Saved result tables: read, write, and compare with a fresh computation."""

import io

import numpy as np
import pandas as pd

from ..io._workbook import ROOT

FOLDER = ROOT / "data" / "results"


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv")


def as_text(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, float_format="%.5g", lineterminator="\n")


def differences(saved: pd.DataFrame, fresh: pd.DataFrame, share: float = 2e-3) -> list[str]:
    """Where two tables differ by more than another processor's rounding would explain."""
    fresh = pd.read_csv(io.StringIO(as_text(fresh)))
    if list(saved.columns) != list(fresh.columns) or len(saved) != len(fresh):
        return ["the rows or columns are not the same"]
    found = []
    for column in saved.columns:
        old, new = saved[column], fresh[column]
        if old.dtype.kind == "f" or new.dtype.kind == "f":
            same = np.isclose(old, new, rtol=share, atol=1e-3, equal_nan=True)
        else:
            same = (old == new) | (old.isna() & new.isna())
        found += [
            f"line {row + 2}, {column}: saved {old[row]}, computed {new[row]}"
            for row in np.flatnonzero(~same)
        ]
    return found
