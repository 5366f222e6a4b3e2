// Template matches for the cross entropies. In a target's sorted order, the samples that match a
// value are a range, so only the range of a template's first sample is visited, and its other
// samples are compared as ranks. A block takes templates that are neighbours in the seed's sorted
// order: their ranges nearly coincide, and share each tile of the target.

INLINE int count_below(const double *sorted, int size, double limit) {
    int low = 0;
    while (size) {
        int half = size / 2;
        if (sorted[low + half] < limit) low += half + 1, size -= half + 1;
        else size = half;
    }
    return low;
}

// `sums` is (epochs, targets, seeds, blocks, 5), with the rows that match_sums documents.
KERNEL match_sums(const double *signals, const double *sorted, const int *orders, const int *ranks,
                  const int *seeds, const int *targets, i64 n_signals, i64 n_times, i64 n_seeds,
                  i64 n_targets, double r, i64 logs, double *sums) {
    __shared__ int later[DIM][THREADS], reach[2];
    int size = n_times, n_blocks = (size + THREADS - 1) / THREADS, n_short = size - DIM + logs;
    u32 pair = blockIdx.x / n_blocks, line = pair / (u32)n_seeds, epoch = line / (u32)n_targets;
    i64 seed = (epoch * n_signals + seeds[pair - line * n_seeds]) * size;
    i64 target = (epoch * n_signals + targets[line - epoch * n_targets]) * size;
    int place = least<int>(blockIdx.x % n_blocks * THREADS + threadIdx.x, size - 1);
    bool repeated = blockIdx.x % n_blocks * THREADS + threadIdx.x >= size;
    int i = orders[seed + place], low[DIM + 1], count[DIM + 1];

#pragma unroll
    for (int k = 0; k <= DIM; k++) {
        low[k] = count[k] = 0;
        if (i + k < size) {
            low[k] = count_below(sorted + target, size, signals[seed + i + k] - r);
            count[k] = count_below(sorted + target, size, signals[seed + i + k] + r) - low[k];
        }
    }
    if (threadIdx.x == 0) reach[0] = low[0];
    if (threadIdx.x == THREADS - 1) reach[1] = low[0] + count[0];
    __syncthreads();  // the block's range is known

    int n_shorts = 0, n_longs = 0;
    for (int tile = reach[0]; tile < reach[1]; tile += THREADS) {
        int j = tile + threadIdx.x < size ? orders[target + tile + threadIdx.x] : size;
        for (int k = 1; k <= DIM; k++)  // -1 matches nothing; -2 also marks no short template
            later[k - 1][threadIdx.x] = j >= n_short ? -2 : j + k < size ? ranks[target + j + k] : -1;
        __syncthreads();  // the tile is loaded
        int stop = least(low[0] + count[0] - tile, THREADS);
#pragma unroll 4
        for (int at = most(low[0] - tile, 0); at < stop; at++) {
            bool matches = later[0][at] != -2;
#pragma unroll
            for (int k = 1; k <= DIM; k++) {
                if (k == DIM) n_shorts += matches;
                matches &= (u32)(later[k - 1][at] - low[k]) < (u32)count[k];
            }
            n_longs += matches;
        }
        __syncthreads();  // the tile is used up
    }
    bool is_short = !repeated && i < n_short, is_long = !repeated && i < size - DIM;
    double values[5] = {
        !is_short ? 0. : logs ? log((double)most(n_shorts, 1)) : n_shorts,
        !is_long ? 0. : logs ? log((double)most(n_longs, 1)) : n_longs,
        (double)(is_long && !n_shorts),
        (double)(is_long && !n_longs),
        (double)(is_short && !is_long && !n_shorts),
    };
    store_block_sums(values, sums + 5 * (i64)blockIdx.x);
}
