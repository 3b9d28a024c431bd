"""The tables on which the verdicts of chapters 01 to 05 rest. In each, a record counts once.

`_records` has what all share: the strips of a record, the sizes of wander, and the step from
strips to records. `_measures` has the book's own measures, and `_methods` applies them to the
methods of all five papers. The other files have what only one paper's claims need.

A chapter runs each experiment on one record, and asserts that it gets that record's saved row.
"""

from ._ch01 import kaiser_strips, wavelet_long, wavelet_resemblance, wavelet_strips
from ._ch02 import gradient_errors, gradient_peaks
from ._ch03 import packets_records
from ._ch04 import emd_spectra, emd_white_noise
from ._ch05 import som_records, som_ventricular
from ._methods import heights_kept, wander_left

TABLES = (
    *(wander_left, heights_kept, kaiser_strips, wavelet_strips, wavelet_long, wavelet_resemblance),
    *(gradient_peaks, gradient_errors, packets_records, emd_spectra, emd_white_noise),
    *(som_ventricular, som_records),
)
