// Time-shifted SL: one thread per cell. Onsets run fastest, as the masks' instants do, so a warp
// reads and writes consecutive words.

// The bits of a word that lie before position `bit` of the whole mask.
INLINE u32 bits_before(int bit, int word) {
    return (u32)((1ull << least(most(bit - 32 * word, 0), 32)) - 1);
}

// An instant's candidates are a run of bits; `ends` is (2, instants): its first, and its end.
KERNEL shifted_cells(const u32 *masks, const int *ends, const int *seeds, const int *targets,
                     i64 n_signals, i64 n_words, i64 n_instants, i64 n_pairs, i64 n_delays,
                     i64 n_onsets, i64 stride, i64 hop, i64 skipped, i64 n_cells, float *cells) {
    i64 cell = (i64)blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_cells) return;
    i64 onset = cell % n_onsets, delay = cell / n_onsets % n_delays;
    i64 map = cell / n_onsets / n_delays, first = map / n_pairs * n_signals;
    i64 seed = first + seeds[map % n_pairs], target = first + targets[map % n_pairs];
    i64 i = onset * stride + n_delays / 2 * hop - skipped, j = onset * stride + delay * hop - skipped;
    if (j < 0 || j >= n_instants) {
        cells[cell] = __int_as_float(0x7fc00000);  // NaN
        return;
    }
    int low = most(ends[i], ends[j]), high = least(ends[n_instants + i], ends[n_instants + j]);
    int both = 0, total = 0;
    for (int word = 0; word < n_words; word++) {
        u32 x = masks[(seed * n_words + word) * n_instants + i];
        u32 y = masks[(target * n_words + word) * n_instants + j];
        u32 common = bits_before(high, word) & ~bits_before(low, word);
        both += __popc(x & y);
        total += __popc(x & common) + __popc(y & common);
    }
    cells[cell] = 2.f * both / most(total, 1);
}
