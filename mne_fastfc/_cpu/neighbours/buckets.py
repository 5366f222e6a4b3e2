"""Order a row of distances roughly, by counting sort, so that a rank needs only one bucket."""

import numpy as np

from ..jit import Array, helper


@helper
def bucket_sort(values: Array, buckets: Array, size: int, ends: Array, ordered: Array) -> None:
    """Copy ``values[:size]`` to ``ordered``, bucket by bucket and otherwise in their order.

    Bucket ``b`` then runs from ``ends[b]`` to ``ends[b + 1]``.
    ``ends`` has two entries more than there are buckets.
    """
    sizes, cursors, total = ends[2:], ends[1:], 0
    ends[:] = 0
    for j in range(np.uintp(size)):
        sizes[buckets[j]] += 1
    for bucket in range(np.uintp(len(sizes))):
        total += sizes[bucket]
        sizes[bucket] = total
    for j in range(np.uintp(size)):
        place = cursors[buckets[j]]
        cursors[buckets[j]] = place + 1
        ordered[place] = values[j]
