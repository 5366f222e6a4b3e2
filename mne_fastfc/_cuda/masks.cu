// Recurrence masks, as (rows, words, instants). One warp takes one instant of one signal: each
// lane keeps a float32 distance for each word in registers, and a ballot makes a word of the mask.
// As on the CPU, the threshold is searched without sorting and close calls go to float64.

#define UNDERFLOWING 0x1p-900  // a threshold below this is measured again, with the gain
#define GAIN 0x1p600  // of the differences, so that even the smallest has a normal square
constexpr int UNROLLED_TERMS = DIM * WORDS <= 400 ? DIM : 2;

// How far the candidate of this lane's bit of a word lies from the instant. The earlier come first.
INLINE int offset_of(int word) {
    int lane = threadIdx.x % 32;
    return 32 * word + lane - W2 + (lane >= HALF - 32 * word ? 2 * W1 + 1 : 0);
}

INLINE double distance_to(const double *own, int word, double gain) {
    return distance(own, 0, offset_of(word), gain);
}

// The distances to this lane's candidates, as bits: floats that are not negative order as those do.
INLINE void find_keys(const float *own, int (&keys)[WORDS]) {
    float sums[WORDS] = {};
#pragma unroll UNROLLED_TERMS
    for (int term = 0; term < DIM; term++) {
        const float *sample = own + term * LAG;
        float value = *sample;
#pragma unroll
        for (int word = 0; word < WORDS; word++) {
            float difference = value - sample[offset_of(word)];
            sums[word] = fma(difference, difference, sums[word]);
        }
    }
    if (32 * (WORDS - 1) + threadIdx.x % 32 >= 2 * HALF) sums[WORDS - 1] = FAR;
#pragma unroll
    for (int word = 0; word < WORDS; word++) keys[word] = __float_as_int(sums[word]);
}

// The needed-th smallest key.
INLINE int nth_key(const int (&keys)[WORDS], int needed) {
    int smallest = keys[0];
#pragma unroll
    for (int word = 1; word < WORDS; word++) smallest = least(smallest, keys[word]);
    int low = warp_min(smallest) - 1;
    int high = needed <= 32 ? warp_max(smallest) : __float_as_int(FAR);
    while (high - low > 1) {
        int middle = low + (high - low) / 2, count = 0;
#pragma unroll
        for (int word = 0; word < WORDS; word++) count += keys[word] <= middle;
        count = warp_sum(count);
        if (count < needed) low = middle; else high = middle;
        if (count == needed) break;
    }
    int found = 0;
#pragma unroll
    for (int word = 0; word < WORDS; word++)
        if (keys[word] <= high) found = most(found, keys[word]);
    return warp_max(found);
}

// The rank-th smallest float64 distance of the warp's doubtful candidates.
INLINE double nth_distance(const double *own, u64 doubtful, int rank, double gain) {
    double low = 0, high = 1e300, middle = -1;
    while (true) {  // bisect, moving the bounds onto distances that occur
        double above = high, below = low;
        int count = 0;
        for (u64 pending = doubtful; pending; pending &= pending - 1) {
            double d = distance_to(own, __ffsll(pending) - 1, gain);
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

// Of the warp's doubtful candidates, return this lane's among the `missing` nearest, with ties.
INLINE u64 settle(const double *own, u64 doubtful, int missing, double ties) {
    double gain = 1;
    double limit = nth_distance(own, doubtful, missing, gain);
    if (limit < UNDERFLOWING) {
        gain = GAIN;
        limit = nth_distance(own, doubtful, missing, gain);
    }
    u64 near = 0;
    for (u64 pending = doubtful; pending; pending &= pending - 1) {
        int word = __ffsll(pending) - 1;
        if (distance_to(own, word, gain) <= limit * (1 + ties)) near |= 1ull << word;
    }
    return near;
}

// A rough row has W2 samples of OUTSIDE before it, and W2 + 32 after it.
KERNEL find_masks(const double *exact, const float *rough, const float *errors, const int *needed,
                  i64 n_rows, i64 n_times, i64 first, i64 step, i64 n_instants, double ties,
                  u32 *masks) {
    u32 task = blockIdx.x * WARPS + threadIdx.x / 32;
    i64 row = task / (u32)n_instants, column = task % (u32)n_instants;
    if (row >= n_rows) return;
    i64 instant = first + column * step;
    int lane = threadIdx.x % 32, wanted = needed[column], keys[WORDS];
    find_keys(rough + row * (n_times + 2 * W2 + 32) + W2 + instant, keys);

    float threshold = __int_as_float(nth_key(keys, wanted));
    int high = __float_as_int(least(surely_above(threshold, errors[row]), OUTSIDE));
    u64 marked = 0;
#pragma unroll
    for (int word = 0; word < WORDS; word++) marked |= (u64)(keys[word] <= high) << word;
    if (warp_sum(__popcll(marked)) > wanted) {  // a close call
        int low = __float_as_int(surely_below(threshold, errors[row]));
        u64 sure = 0;
#pragma unroll
        for (int word = 0; word < WORDS; word++) sure |= (u64)(keys[word] < low) << word;
        int missing = wanted - warp_sum(__popcll(sure));
        marked = sure | settle(exact + row * n_times + instant, marked & ~sure, missing, ties);
    }
    u32 own[2] = {};  // this lane's word, and the one 32 further
#pragma unroll
    for (int word = 0; word < WORDS; word++) {
        u32 bits = __ballot_sync(ALL_LANES, marked >> word & 1);
        if (lane == word % 32) own[word / 32] = bits;
    }
    masks += (row * WORDS + lane) * n_instants + column;
    if (lane < WORDS) masks[0] = own[0];
    if (lane + 32 < WORDS) masks[32 * n_instants] = own[1];
}
