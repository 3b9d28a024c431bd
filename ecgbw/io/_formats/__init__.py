"""One file for each format. Each has a ``read(path, reading)`` that returns its channels.

A reader imports its library only when it is called. `_variables` and `_metadata` serve all the
formats that are a bag of named arrays. `_pieces` joins what was stored in turn, `_bids` finds a
table's description, `_archives` unpacks, and `_signatures` tells formats apart by their bytes.
`_rhythm_only` cuts a faulty export down to what `_hospital` needs of it.
"""
