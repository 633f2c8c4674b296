"""Streaming Monte Carlo for the paper's chain.

Kernels walk many chains (`ratio_walk`, `linear_walk`, `focused`). `blocks` tallies their steps, a
`run` adds up its blocks into a `histogram`, and `sample` says what a run estimates.
"""
