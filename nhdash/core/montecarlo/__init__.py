"""Streaming Monte Carlo: kernels walk many chains, blocks tally them, samples add the blocks."""
