// Generalized synchronization. No matrix of distances is stored: only each instant's neighbours,
// as (rows, k, instants), and the sums of their ranks.

#define MAX_K 256
#define RANK_TILE 1024
#define DISTANCE_BITS (~0x7fffffll)  // as in _definitions.py: a neighbour's number fills the rest

INLINE bool is_candidate(int i, int j, int n_vectors, int theiler) {
    return j < n_vectors && (j < i - theiler || j > i + theiler);
}

// Insert a key into a warp's sorted list, whose largest drops out.
INLINE void insert(i64 *best, int k, i64 key) {
    for (int start = (k - 1) / 32 * 32; start >= 0; start -= 32) {
        int rank = start + threadIdx.x % 32;
        i64 kept = rank < k ? most(rank ? best[rank - 1] : 0, least(best[rank], key)) : 0;
        __syncwarp();  // all have read
        if (rank < k) best[rank] = kept;
    }
    __syncwarp();  // all have written
}

// One warp takes one instant of one signal. float32 turns most candidates away; the others are
// ordered in float64.
KERNEL find_nearest(const double *exact, const float *rough, const float *errors, i64 n_rows,
                    i64 n_times, i64 first, i64 step, i64 n_instants, i64 k,
                    i64 theiler, int *near, double *own) {
    __shared__ i64 lists[WARPS][MAX_K];
    i64 task = (i64)blockIdx.x * WARPS + threadIdx.x / 32, *best = lists[threadIdx.x / 32];
    if (task >= n_rows * n_instants) return;
    i64 row = task / n_instants, column = task % n_instants, i = first + column * step;
    i64 n_vectors = n_times - SPAN, none = __double_as_longlong(1e30) & DISTANCE_BITS;
    int lane = threadIdx.x % 32;
    for (int rank = lane; rank < k; rank += 32) best[rank] = none;
    __syncwarp();

    for (i64 start = 0; start < n_vectors; start += 32) {
        i64 j = start + lane, worst = best[k - 1], key = worst;
        float limit = surely_above(__longlong_as_double(worst), errors[row]);
        if (is_candidate(i, j, n_vectors, theiler) &&
            distance(rough + row * n_times, i, j) <= limit) {
            double d = distance(exact + row * n_times, i, j);
            key = ((__double_as_longlong(d) - DISTANCE_BITS / 2) & DISTANCE_BITS) | j;
        }
        for (u32 nearer = __ballot_sync(ALL_LANES, key < worst); nearer; nearer &= nearer - 1)
            insert(best, k, __shfl_sync(ALL_LANES, key, __ffs(nearer) - 1));
    }
    double total = 0;
    for (int rank = lane; rank < k; rank += 32) {
        near[(row * k + rank) * n_instants + column] = best[rank] & ~DISTANCE_BITS;
        total += __longlong_as_double(best[rank] & DISTANCE_BITS);
    }
    total = warp_sum(total);
    if (lane == 0) own[task] = total / k;
}

// One warp takes one vector of one signal, and averages its distances to all its candidates.
KERNEL mean_distances(const double *exact, i64 n_rows, i64 n_times, i64 theiler, double *means) {
    u32 task = blockIdx.x * WARPS + threadIdx.x / 32;
    int n_vectors = n_times - SPAN, i = task % n_vectors, count = 0;
    i64 row = task / n_vectors;
    if (row >= n_rows) return;
    double total = 0;
    for (int j = threadIdx.x % 32; j < n_vectors; j += 32)
        if (is_candidate(i, j, n_vectors, theiler))
            total += distance(exact + row * n_times, i, j), count++;
    total = warp_sum(total) / warp_sum(count);
    if (threadIdx.x % 32 == 0) means[task] = total;
}

// A key that orders candidates by their float32 distance, and then by their number.
INLINE u64 rank_key(const float *x, int i, int j) {
    return (u64)__float_as_int(distance(x, i, j)) << 32 | j;
}

// Sort a power of two of keys in shared memory, with a bitonic network.
INLINE void sort_tile(u64 *tile, int size) {
    for (int span = 2; span <= size; span *= 2)
        for (int gap = span / 2; gap; gap /= 2) {
            for (int pair = threadIdx.x; pair < size / 2; pair += THREADS) {
                int low = 2 * pair - (pair & (gap - 1));
                u64 a = tile[low], b = tile[low + gap];
                if ((a > b) == !(low & span)) tile[low] = b, tile[low + gap] = a;
            }
            __syncthreads();  // the stage is done
        }
}

// How many of a sorted tile's keys are smaller than one that is not among them.
INLINE int count_before(const u64 *tile, int size, u64 key) {
    int before = 0;
    for (int half = size / 2; half; half /= 2)
        if (tile[before + half - 1] < key) before += half;
    return before + (tile[before] < key);
}

// One block takes one instant of one seed. It sorts its distances once, tile by tile, into a table
// of places. A thread adds up those of one target's neighbours; one of another tile is bisected.
// `ranks` is (epochs, seeds, targets, instants), and starts at 0.
KERNEL sum_ranks(const float *rough, const int *near, const int *seeds, const int *targets,
                 i64 n_signals, i64 n_seeds, i64 n_targets, i64 n_times, i64 first, i64 step,
                 i64 n_instants, i64 k, i64 theiler, u32 *ranks) {
    __shared__ u64 tile[RANK_TILE];
    __shared__ short places[RANK_TILE];
    u32 column = blockIdx.x % (u32)n_instants, seed = blockIdx.x / (u32)n_instants;
    i64 first_row = seed / (u32)n_seeds * n_signals;
    int i = first + column * step, n_vectors = n_times - SPAN;
    const float *x = rough + (first_row + seeds[seed % (u32)n_seeds]) * n_times;

    for (int start = 0; start < n_vectors; start += RANK_TILE) {
        int size = 2;
        while (size < least(n_vectors - start, RANK_TILE)) size *= 2;
        for (int at = threadIdx.x; at < size; at += THREADS) {
            bool counts = is_candidate(i, start + at, n_vectors, theiler);
            tile[at] = counts ? rank_key(x, i, start + at) : ~0ull;
        }
        __syncthreads();  // the tile is loaded
        sort_tile(tile, size);
        for (int at = threadIdx.x; at < size; at += THREADS)
            if (tile[at] != ~0ull) places[(u32)tile[at] - start] = at;
        __syncthreads();  // the table is filled
        for (int target = threadIdx.x; target < n_targets; target += THREADS) {
            const int *neighbour = near + (first_row + targets[target]) * k * n_instants + column;
            u32 total = start ? 0 : k;  // ranks start at 1
            for (int left = k; left; left--, neighbour += n_instants) {
                int j = *neighbour;
                bool is_here = (u32)(j - start) < RANK_TILE;
                total += is_here ? places[j - start] : count_before(tile, size, rank_key(x, i, j));
            }
            ranks[(seed * n_targets + target) * n_instants + column] += total;
        }
        __syncthreads();  // the tile is used up
    }
}

// One block sums one pair over the instants. `sums` is (epochs, seeds, targets, 2, 5): the sums
// of S, H, N, M and L, then their numbers of terms.
KERNEL sum_indices(const double *exact, const double *means, const int *near, const double *own,
                   const u32 *ranks, const int *seeds, const int *targets, i64 n_signals,
                   i64 n_seeds, i64 n_targets, i64 n_times, i64 first, i64 step, i64 n_instants,
                   i64 k, i64 theiler, i64 has_distances, i64 has_ranks, double *sums) {
    i64 pair = blockIdx.x, first_row = pair / n_targets / n_seeds * n_signals;
    i64 seed = first_row + seeds[pair / n_targets % n_seeds];
    i64 target = first_row + targets[pair % n_targets], n_vectors = n_times - SPAN;
    double values[10] = {};
    for (i64 column = threadIdx.x; column < n_instants; column += THREADS) {
        i64 i = first + column * step;
        double mean = means[seed * n_vectors + i], nearest = own[seed * n_instants + column];
        double conditioned = 0;
        for (int rank = 0; has_distances && rank < k; rank++) {
            int j = near[(target * k + rank) * n_instants + column];
            conditioned += distance(exact + seed * n_times, i, j);
        }
        conditioned /= k;
        if (conditioned > 0) {
            values[0] += nearest / conditioned, values[5] += 1;
            values[1] += log(mean / conditioned), values[6] += 1;
        }
        if (mean > 0) values[2] += (mean - conditioned) / mean, values[7] += 1;
        if (mean - nearest > 1e-9 * mean)
            values[3] += (mean - conditioned) / (mean - nearest), values[8] += 1;
        if (has_ranks) {
            double c = most(i - theiler, 0ll) + most(n_vectors - 1 - i - theiler, 0ll);
            values[4] += (c + 1 - 2. * ranks[pair * n_instants + column] / k) / (c - k);
            values[9] += 1;
        }
    }
    store_block_sums(values, sums + 10 * pair);
}
