"""A made-up valley below a made-up dam, for the demo and the benchmarks.

Every figure in this package is chosen to look plausible. None is a measurement or advice.
"""
