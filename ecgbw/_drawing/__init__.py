"""The figures that `show` and `clean` share. Importing this changes no setting of Matplotlib's.

`_style` has the look, and `_traces` and `_sheet` draw signals. `_strip` describes a figure as data,
so that `_stage` can repaint it.
"""
