import ctypes
import os
import sys

import pytest

import ecgbw
from ecgbw.io import RecordUnavailable

os.environ["ECGBW_OFFLINE"] = "1"  # only the tests with a loopback mirror lift this


@pytest.fixture(scope="session")
def physionet():
    """Skip unless the book's recordings are on disk."""
    from ecgbw.experiments._records import EVERYTHING
    from ecgbw.io._physionet import locate

    try:
        for name in EVERYTHING:
            locate(name)
    except RecordUnavailable:
        pytest.skip("needs the PhysioNet recordings: run `ecgbw fetch`, or set ECGBW_DATA")
    return locate("mitdb/100").parents[2]


@pytest.fixture
def distributed():
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("under Wine, Dask waits for ever for a tick of Windows' coarse clock")
    return pytest.importorskip("distributed", reason="needs the extra: pip install '.[dask]'")


@pytest.fixture(scope="session")
def sample():
    return ecgbw.load("sample", duration=30)
