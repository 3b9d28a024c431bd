"""The reader for tables, whether they come as text, as a spreadsheet or as arrays.

`_reader` leads. From the first lines, `_layout` finds how the cells are written, and `_preamble`
and `_headings` what they hold. `_body` then parses the rest, a block at a time, with `_cells` and
`_stamps`. Last, `_columns` tells time from signal, and `_clock` finds the rate and any lost rows.
`_labchart` and `_sideways` deal with two layouts that are no plain table. `_lists` refuses JSON
and its like.
"""
