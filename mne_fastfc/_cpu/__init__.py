"""Numba kernels: arrays in, arrays out, one thread each, no MNE."""
