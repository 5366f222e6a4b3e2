"""A portable vector type for Numba kernels, and every intrinsic of the package.

A ``Vector`` is an LLVM vector: LLVM maps it to AVX-512, AVX2, SSE or NEON registers, using
several when it is wider than the hardware. Arithmetic, bitwise and comparison operators work
lane by lane and broadcast scalars. Lane counts must be compile-time constants.
"""

from .blocks import *
from .butterflies import *
from .operations import *
