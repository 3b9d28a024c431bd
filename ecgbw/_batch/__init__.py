"""Correct files, one or thousands: `clean`, and what ``ecgbw clean`` runs.

`_jobs` lists the sources, and `_places` names their outputs. `_clean` runs those jobs through
`_workers`, on several cores or on a cluster, and `_report` writes a row for each. `_job` loads one
recording, has `ecgbw._correction` correct it, and saves it. `_provenance` records where each output
came from, and so tells what is done already.
"""

from ._clean import clean

__all__ = ["clean"]
