// Zero-phase FIR filters that compute only the samples that decimation keeps. The sums are direct,
// so a flat stretch stays flat.

#define TOGETHER 4  // samples of the output that share each load of the taps

INLINE double finite_or_zero(double value) { return value - value == 0 ? value : 0; }

// Pad `n_samples` of each row as MNE does, by less than their number, and go on with zeros.
KERNEL pad_rows(const double *rows, i64 row_length, i64 first, i64 n_samples, i64 n_before,
                i64 reflects, i64 n_padded, i64 n_values, double *padded) {
    u32 cell = blockIdx.x * THREADS + threadIdx.x;
    if (cell >= n_values) return;
    u32 row = cell / (u32)n_padded;
    const double *x = rows + row * row_length + first;
    i64 at = cell - row * n_padded - n_before, edge = least(most(at, 0ll), n_samples - 1);
    i64 mirrored = 2 * edge - at;
    double value = finite_or_zero(x[edge]);
    if (mirrored < 0 || mirrored >= n_samples) value = 0;
    else if (at != edge && reflects) value = 2 * value - finite_or_zero(x[mirrored]);
    padded[cell] = value;
}

// A warp takes TOGETHER samples of one row's output, and its lanes share the taps.
KERNEL convolve_rows(const double *padded, const double *weights, i64 n_rows, i64 n_padded,
                     i64 n_taps, i64 step, i64 n_out, i64 first_out, i64 out_length, double *out) {
    u32 task = blockIdx.x * WARPS + threadIdx.x / 32, per_row = (n_out + TOGETHER - 1) / TOGETHER;
    i64 row = task / per_row, first = task % per_row * TOGETHER;
    if (row >= n_rows) return;
    const double *x[TOGETHER];
#pragma unroll
    for (int n = 0; n < TOGETHER; n++)
        x[n] = padded + row * n_padded + least(first + n, n_out - 1) * step;
    double sums[TOGETHER] = {};
#pragma unroll 4
    for (int tap = threadIdx.x % 32; tap < n_taps; tap += 32) {
        double weight = weights[tap];
#pragma unroll
        for (int n = 0; n < TOGETHER; n++) sums[n] = fma(weight, x[n][tap], sums[n]);
    }
    out += row * out_length + first_out + first;
#pragma unroll
    for (int n = 0; n < TOGETHER; n++) {
        double sum = warp_sum(sums[n]);
        if (threadIdx.x % 32 == 0 && first + n < n_out) out[n] = sum;
    }
}
