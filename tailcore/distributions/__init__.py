"""Each law once, one likelihood fitter and one profile interval. Private.

`ranked` and the kernels are fast routes to fits that `fitter` can also make. `benchmarks/kernels.py` shows what each
one saves, and the tests hold them to the fitter's answers.
"""
