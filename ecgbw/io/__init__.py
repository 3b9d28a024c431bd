"""From a name or a path to a Recording, and back to a file."""

from ._load import load
from ._physionet import RecordUnavailable
from ._write import save

__all__ = ["RecordUnavailable", "load", "save"]
