// Scale signals as the measures need them. A block takes one row, unless a kernel says otherwise.

#define EXTENT_BITS 63  // of the float64 rows: scaling them down would round subnormal samples

#define BLOCK_REDUCTION(name, of_warp, combined)                          \
    INLINE double name(double value) {                                    \
        __shared__ double of_warps[WARPS];                                \
        value = of_warp(value);                                           \
        __syncthreads();  /* an earlier call has read them */             \
        if (threadIdx.x % 32 == 0) of_warps[threadIdx.x / 32] = value;    \
        __syncthreads();  /* every warp has written its own */            \
        value = of_warps[0];                                              \
        for (int warp = 1; warp < WARPS; warp++) {                        \
            double other = of_warps[warp];                                \
            value = combined;                                             \
        }                                                                 \
        return value;                                                     \
    }
BLOCK_REDUCTION(block_sum, warp_sum, value + other)
BLOCK_REDUCTION(block_max, warp_max, most(value, other))

// Scale a row in place by a power of two, so that ties stay ties, and return its mean.
INLINE double stretch(double *row, i64 n_times) {
    double low = row[0], high = row[0], total = 0;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS)
        low = least(low, row[at]), high = most(high, row[at]);
    double extent = block_max(high) + block_max(-low);
    int exponent = extent > 0 ? ilogb(extent) + 1 : EXTENT_BITS;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS)
        total += row[at] = ldexp(row[at], EXTENT_BITS - exponent);
    return block_sum(total) / n_times;
}

// Give `exact` its scale, and `rough` the same row centred, with OUTSIDE before and after it.
// `errors` bounds what float32 does to the length of a difference of two of its vectors.
KERNEL scale_rows(i64 n_times, i64 n_before, i64 n_after, double root_of_dim, double *exact,
                  float *rough, float *errors) {
    exact += blockIdx.x * n_times;
    rough += blockIdx.x * (n_before + n_times + n_after) + n_before;
    double mean = stretch(exact, n_times), largest = 0;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS) {
        double centred = (exact[at] - mean) * 0x1p-63;
        rough[at] = centred;
        largest = most(largest, fabs(centred));
    }
    for (i64 at = threadIdx.x; at < n_before + n_after; at += THREADS)
        rough[at < n_before ? at - n_before : n_times + at - n_before] = OUTSIDE;
    largest = block_max(largest);
    if (threadIdx.x == 0) errors[blockIdx.x] = 0x1p-23 * root_of_dim * largest + 1e-18;  // flushing
}

// In place, to a mean of 0 and an SD of 1.
KERNEL zscore_rows(i64 n_times, double *rows) {
    double *row = rows + blockIdx.x * n_times, mean = stretch(row, n_times), squares = 0;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS)
        squares += (row[at] - mean) * (row[at] - mean);
    double deviation = sqrt(block_sum(squares) / (n_times - 1));
    for (i64 at = threadIdx.x; at < n_times; at += THREADS)
        row[at] = (row[at] - mean) / (deviation > 0 ? deviation : 1);
}

// A thread counts the samples of its row that come before its own, with ties in their order.
// That costs as much as matching one pair, and needs no further memory.
KERNEL sort_rows(const double *rows, i64 n_times, double *sorted, int *orders, int *ranks) {
    __shared__ double tile[THREADS];
    int size = n_times, n_blocks = (size + THREADS - 1) / THREADS, rank = 0;
    int own = blockIdx.x % n_blocks * THREADS + threadIdx.x;
    i64 first = (i64)(blockIdx.x / n_blocks) * size;
    double value = rows[first + least(own, size - 1)];
    for (int start = 0; start < size; start += THREADS) {
        tile[threadIdx.x] = rows[first + least<int>(start + threadIdx.x, size - 1)];
        __syncthreads();  // the samples are loaded
        int n_loaded = least(size - start, THREADS);
        for (int at = 0; at < n_loaded; at++)
            rank += start + at < own ? tile[at] <= value : tile[at] < value;
        __syncthreads();  // the samples are counted
    }
    if (own >= size) return;
    sorted[first + rank] = value;
    orders[first + rank] = own;
    ranks[first + own] = rank;
}

// Copy the rows that lie in one store. `places` has each row's store, first sample and step.
KERNEL gather_rows(const double *values, const i64 *places, i64 store, i64 n_times, i64 n_values,
                   double *out) {
    u32 cell = blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_values) return;
    u32 row = cell / (u32)n_times;
    const i64 *place = places + 3 * (i64)row;
    if (place[0] == store) out[cell] = values[place[1] + (cell - row * n_times) * place[2]];
}

// In place, as lattice_units in _scaling.py, whose constants these are. `rough` and `errors` are
// as in scale_rows, without margins.
KERNEL lattice_rows(const double *sorted, i64 n_times, double root_of_dim, double *exact,
                    float *rough, float *errors) {
    const double MOST_STEPS = 65536;
    sorted += blockIdx.x * n_times, exact += blockIdx.x * n_times, rough += blockIdx.x * n_times;
    double extent = sorted[n_times - 1] - sorted[0], median = sorted[n_times / 2];
    double range = (sorted[n_times - 1 - n_times / 100] - sorted[n_times / 100]) / extent;
    double least_gap = 2, off = 0, largest = 0;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS) {
        double scaled = (exact[at] - median) / extent;
        exact[at] = fabs(scaled) < most(0x1p-70 * range, 0x1p-400) ? 0 : scaled;
        double gap = at ? (sorted[at] - sorted[at - 1]) / extent : 0;
        if (gap > 1e-9 * (range > 0 ? range : 1)) least_gap = least(least_gap, gap);
    }
    double n_steps = rint(1 / most(-block_max(-least_gap), 1 / MOST_STEPS));
    for (i64 at = threadIdx.x; at < n_times; at += THREADS)
        off = most(off, fabs(exact[at] * n_steps - rint(exact[at] * n_steps)));
    bool is_lattice = block_max(off) < 1e-6 && n_steps < MOST_STEPS;
    for (i64 at = threadIdx.x; at < n_times; at += THREADS) {
        if (is_lattice) exact[at] = rint(exact[at] * n_steps);
        rough[at] = exact[at];
        largest = most(largest, fabs(exact[at]));
    }
    largest = block_max(largest);
    if (threadIdx.x == 0) errors[blockIdx.x] = 0x1p-23 * root_of_dim * largest + 1e-18;
}
