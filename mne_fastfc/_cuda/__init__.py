"""CUDA kernels, and launchers under the names of their counterparts in ``_cpu``."""
