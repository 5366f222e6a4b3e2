// Count the recurrences that pairs share, from masks (epochs, signals, words, instants).

#define TILE 32
#define PER_THREAD (TILE * TILE / THREADS)

// An AND-popcount matrix product. A block takes 32 seeds by 32 targets over one segment of
// instants (start, stop, window). `places` holds each cell's pair, or -1.
KERNEL overlap_tiles(const u32 *masks, const int *tiles, const int *places, const int *segments,
                     i64 n_signals, i64 n_words, i64 n_instants, i64 n_tiles, i64 n_segments,
                     i64 n_pairs, i64 n_windows, i64 *counts) {
    __shared__ u32 seeds[TILE][TILE + 1], targets[TILE][TILE + 1];
    i64 tile = blockIdx.x % n_tiles, epoch = blockIdx.x / n_tiles / n_segments;
    const int *segment = segments + 3 * (blockIdx.x / n_tiles % n_segments);
    int lane = threadIdx.x % 32, warp = threadIdx.x / 32, shared[PER_THREAD] = {};
    masks += epoch * n_signals * n_words * n_instants;

    for (int word = 0; word < n_words; word++)
        for (int start = segment[0]; start < segment[1]; start += TILE) {
            bool inside = start + lane < segment[1];
            for (int row = warp; row < TILE; row += WARPS) {
                i64 a = tiles[2 * tile] + row, b = tiles[2 * tile + 1] + row;
                const u32 *column = masks + word * n_instants + start + lane;
                seeds[row][lane] = inside && a < n_signals ? column[a * n_words * n_instants] : 0;
                targets[row][lane] = inside && b < n_signals ? column[b * n_words * n_instants] : 0;
            }
            __syncthreads();  // the tile is loaded
#pragma unroll 4
            for (int instant = 0; instant < TILE; instant++) {
                u32 target = targets[lane][instant];
#pragma unroll
                for (int n = 0; n < PER_THREAD; n++)
                    shared[n] += __popc(seeds[warp * PER_THREAD + n][instant] & target);
            }
            __syncthreads();  // the tile is used up
        }
#pragma unroll
    for (int n = 0; n < PER_THREAD; n++) {
        int pair = places[(tile * TILE + warp * PER_THREAD + n) * TILE + lane];
        if (pair >= 0)
            atomicAdd((u64 *)counts + (epoch * n_pairs + pair) * n_windows + segment[2],
                      (u64)shared[n]);
    }
}

// For windows too short to fill a tile: one thread for each epoch, pair and window.
KERNEL overlap_windows(const u32 *masks, const int *seeds, const int *targets, const int *edges,
                       i64 n_signals, i64 n_words, i64 n_instants, i64 n_pairs, i64 n_windows,
                       i64 n_cells, i64 *counts) {
    i64 cell = (i64)blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_cells) return;
    i64 window = cell % n_windows, pair = cell / n_windows % n_pairs;
    i64 first = cell / n_windows / n_pairs * n_signals, size = n_words * n_instants;
    const u32 *a = masks + (first + seeds[pair]) * size, *b = masks + (first + targets[pair]) * size;
    u64 total = 0;
    for (i64 word = 0; word < size; word += n_instants)
        for (int instant = edges[window]; instant < edges[window + 1]; instant++)
            total += __popc(a[word + instant] & b[word + instant]);
    counts[cell] += total;
}

// Each signal's mean SL with the other good ones. A thread takes one instant of one signal, and
// keeps its mask in registers. `means` is (epochs, signals, instants), of which this is a batch.
KERNEL signal_means(const u32 *masks, const int *bad, i64 n_signals, i64 n_instants, i64 n_cells,
                    i64 first, i64 n_all, double *means) {
    u32 cell = blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_cells) return;
    u32 row = cell / (u32)n_instants, instant = cell - row * n_instants, own[WORDS];
    i64 first_row = row - row % (u32)n_signals;
    masks += instant;
#pragma unroll
    for (int word = 0; word < WORDS; word++)
        own[word] = masks[(row * (i64)WORDS + word) * n_instants];
    double total = 0;
    int n_partners = 0;
    for (i64 other = first_row; other < first_row + n_signals; other++) {
        if (other == row || bad[other]) continue;
        const u32 *words = masks + other * WORDS * n_instants;
        int both = 0, either = 0;
#pragma unroll
        for (int word = 0; word < WORDS; word++, words += n_instants) {
            both += __popc(own[word] & *words);
            either += __popc(own[word] | *words);
        }
        total += 2. * both / (both + either);
        n_partners++;
    }
    double nan = __longlong_as_double(0x7ff8000000000000);
    means[row * n_all + first + instant] = bad[row] || !n_partners ? nan : total / n_partners;
}
