// Time-shifted SL: one thread per cell. Onsets run fastest, as the masks' instants do, so a warp
// reads and writes consecutive words.

// The bits of a word that lie before position `bit` of the whole mask.
INLINE u32 bits_before(int bit, int word) {
    return (u32)((1ull << least(most(bit - 32 * word, 0), 32)) - 1);
}

// An instant's candidates are a run of bits; `ends` is (2, instants): its first, and its end.
KERNEL shifted_cells(const u32 *masks, const int *ends, const int *seeds, const int *targets,
                     i64 n_signals, i64 n_instants, i64 n_pairs, i64 n_delays, i64 n_onsets,
                     i64 stride, i64 hop, i64 skipped, i64 n_cells, float *cells) {
    u32 cell = blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_cells) return;
    u32 line = cell / (u32)n_onsets, map = line / (u32)n_delays, epoch = map / (u32)n_pairs;
    int onset = cell - line * n_onsets, delay = line - map * n_delays, pair = map - epoch * n_pairs;
    int i = onset * stride + n_delays / 2 * hop - skipped, j = onset * stride + delay * hop - skipped;
    if (j < 0 || j >= n_instants) {
        cells[cell] = __int_as_float(0x7fc00000);  // NaN
        return;
    }
    const u32 *x = masks + (epoch * n_signals + seeds[pair]) * WORDS * n_instants + i;
    const u32 *y = masks + (epoch * n_signals + targets[pair]) * WORDS * n_instants + j;
    const int *stops = ends + n_instants;
    int both = 0, total = 0, size = n_instants;
    if (ends[i] == ends[j] && stops[i] == stops[j]) {  // as everywhere but near an epoch's ends
#pragma unroll 10
        for (int word = 0; word < WORDS; word++, x += size, y += size) {
            both += __popc(*x & *y);
            total += __popc(*x | *y);
        }
        total += both;
    } else {
        int low = most(ends[i], ends[j]), high = least(stops[i], stops[j]);
#pragma unroll 1
        for (int word = 0; word < WORDS; word++, x += size, y += size) {
            u32 common = bits_before(high, word) & ~bits_before(low, word);
            both += __popc(*x & *y);
            total += __popc(*x & common) + __popc(*y & common);
        }
    }
    cells[cell] = 2.f * both / most(total, 1);
}
