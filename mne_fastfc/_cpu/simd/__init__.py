"""A portable vector type for Numba kernels, and every intrinsic of the package.

A ``Vector`` is an LLVM vector: LLVM maps it to AVX-512, AVX2, SSE or NEON registers, using
several when it is wider than the hardware. Arithmetic, bitwise and comparison operators work
lane by lane and broadcast scalars. Lane counts must be compile-time constants.
"""

from .blocks import (
    count_rows,
    insert_sorted,
    load_rows,
    network,
    repeat,
    scatter_rows,
    store_rows,
    store_rows_until,
    transpose_bits,
    transpose_lanes,
)
from .butterflies import RADICES, fft_pass
from .operations import (
    absolute,
    bits,
    convert,
    fma,
    halves,
    interleave,
    keep_loops,
    lane_numbers,
    leading_zeros,
    load,
    load_word,
    max_lane,
    maximum,
    min_lane,
    minimum,
    opaque,
    pick,
    popcount,
    splat,
    square_root,
    store,
    store_where,
    sum_lanes,
    tiled,
    trailing_zeros,
    unpack_bits,
    view,
    where,
)
