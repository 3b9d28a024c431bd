"""The one way in which a recording is corrected, for `clean` and for the workbench alike.

`_correct` is that correction. It asks `_hearts` which columns may share a fit. `_beats` describes
the rhythm that was found, `_doubt` says where not to trust the result, and `_notes` puts both into
words and into the figures of a report.
"""

from ._correct import Correction, Estimate, correct, estimate

__all__ = ["Correction", "Estimate", "correct", "estimate"]
