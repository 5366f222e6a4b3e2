// Recurrence masks, as (rows, words, instants). One warp takes one instant of one signal: each
// lane keeps SLOTS float32 distances in registers, and a ballot makes a word of the mask.
// As on the CPU, the threshold is searched without sorting and close calls go to float64.

#define UNDERFLOWING 0x1p-900  // a threshold below this is measured again, with the gain
#define GAIN 0x1p600  // of the differences, so that even the smallest has a normal square

struct Window {
    i64 instant, n_vectors;
    int w1, w2, dim, lag;

    // The candidate of a bit: the earlier ones, then the later. Negative if there is none.
    INLINE i64 candidate(int bit) const {
        int half = w2 - w1;
        i64 j = instant + (bit < half ? bit - w2 : bit - half + w1 + 1);
        return bit < 2 * half && j < n_vectors ? j : -1;
    }

    // The distance to the candidate in one of this lane's slots.
    INLINE double distance_to(const double *x, int slot, double gain) const {
        return distance(x, instant, candidate(32 * slot + threadIdx.x % 32), dim, lag, gain);
    }
};

// The needed-th smallest key. Non-negative floats order as their bits do.
template <int SLOTS> INLINE float nth_key(const float (&keys)[SLOTS], int needed) {
    float smallest = FAR;
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) smallest = least(smallest, keys[slot]);
    int low = __float_as_int(warp_min(smallest)) - 1;
    int high = __float_as_int(needed <= 32 ? warp_max(smallest) : FAR);
    while (high - low > 1) {
        int middle = low + (high - low) / 2, count = 0;
#pragma unroll
        for (int slot = 0; slot < SLOTS; slot++) count += __float_as_int(keys[slot]) <= middle;
        count = warp_sum(count);
        if (count < needed) low = middle; else high = middle;
        if (count == needed) break;
    }
    float found = 0;
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++)
        if (__float_as_int(keys[slot]) <= high) found = most(found, keys[slot]);
    return warp_max(found);
}

// The rank-th smallest float64 distance of the warp's doubtful slots.
INLINE double nth_distance(const double *x, const Window &at, u64 doubtful, int rank, double gain) {
    double low = 0, high = 1e300, middle = -1;
    while (true) {  // bisect, moving the bounds onto distances that occur
        double above = high, below = low;
        int count = 0;
        for (u64 pending = doubtful; pending; pending &= pending - 1) {
            double d = at.distance_to(x, __ffsll(pending) - 1, gain);
            if (d <= middle) count++, below = most(below, d);
            else above = least(above, d);
        }
        if (warp_sum(count) >= rank) high = warp_max(below);
        else low = warp_min(above);
        if (high <= low * (1 + 1e-14)) return high;
        // The mean of the bits is always below high. That of the values can round up to it.
        i64 low_bits = __double_as_longlong(low), high_bits = __double_as_longlong(high);
        middle = __longlong_as_double(low_bits + (high_bits - low_bits) / 2);
    }
}

// Of the warp's doubtful slots, return this lane's among the `missing` nearest and their ties.
INLINE u64 settle(const double *x, const Window &at, u64 doubtful, int missing, double ties) {
    double gain = 1;
    double limit = nth_distance(x, at, doubtful, missing, gain);
    if (limit < UNDERFLOWING) {
        gain = GAIN;
        limit = nth_distance(x, at, doubtful, missing, gain);
    }
    u64 near = 0;
    for (u64 pending = doubtful; pending; pending &= pending - 1) {
        int slot = __ffsll(pending) - 1;
        if (at.distance_to(x, slot, gain) <= limit * (1 + ties)) near |= 1ull << slot;
    }
    return near;
}

template <int SLOTS>
INLINE void fill_masks(const double *exact, const float *rough, const float *errors,
                       const int *needed, i64 n_rows, i64 n_times, i64 first, i64 step,
                       i64 n_instants, int dim, int lag, int w1, int w2, double ties, u32 *masks) {
    i64 task = (i64)blockIdx.x * WARPS + threadIdx.x / 32;
    if (task >= n_rows * n_instants) return;
    i64 row = task / n_instants, column = task % n_instants;
    int lane = threadIdx.x % 32, n_words = (2 * (w2 - w1) + 31) / 32, wanted = needed[column];
    Window at = {first + column * step, n_times - (i64)(dim - 1) * lag, w1, w2, dim, lag};

    float keys[SLOTS];
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) {
        i64 j = at.candidate(32 * slot + lane);
        keys[slot] = j < 0 ? FAR : distance(rough + row * n_times, at.instant, j, dim, lag);
    }
    float threshold = nth_key(keys, wanted);
    float low = surely_below(threshold, errors[row], dim);
    float high = surely_above(threshold, errors[row], dim);
    u64 sure = 0, marked = 0;
#pragma unroll
    for (int slot = 0; slot < SLOTS; slot++) {
        sure |= (u64)(keys[slot] < low) << slot;
        marked |= (u64)(keys[slot] <= high) << slot;
    }
    if (warp_sum(__popcll(marked)) > wanted) {
        int missing = wanted - warp_sum(__popcll(sure));
        marked = sure | settle(exact + row * n_times, at, marked & ~sure, missing, ties);
    }
    for (int word = 0; word < n_words; word++) {
        u32 bits = __ballot_sync(ALL_LANES, marked >> word & 1);
        if (lane == 0) masks[(row * n_words + word) * n_instants + column] = bits;
    }
}

#define MASK_PARAMETERS                                                                       \
    const double *exact, const float *rough, const float *errors, const int *needed,          \
        i64 n_rows, i64 n_times, i64 first, i64 step, i64 n_instants, i64 dim, i64 lag,       \
        i64 w1, i64 w2, double ties, u32 *masks
#define MASK_ARGUMENTS                                                                        \
    exact, rough, errors, needed, n_rows, n_times, first, step, n_instants, dim, lag, w1, w2, \
        ties, masks

KERNEL masks_8(MASK_PARAMETERS) { fill_masks<8>(MASK_ARGUMENTS); }
KERNEL masks_20(MASK_PARAMETERS) { fill_masks<20>(MASK_ARGUMENTS); }
KERNEL masks_64(MASK_PARAMETERS) { fill_masks<64>(MASK_ARGUMENTS); }
