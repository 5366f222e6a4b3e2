// Put before every .cu file. NVRTC has no standard headers, so none is used.
// Grids are one-dimensional, and integer arguments are 64 bits wide.

typedef long long i64;
typedef unsigned long long u64;
typedef unsigned int u32;

#define THREADS 128
#define WARPS (THREADS / 32)
#define ALL_LANES 0xffffffffu
#define KERNEL extern "C" __global__ void __launch_bounds__(THREADS, 4)  // 128 registers each
#define INLINE __device__ __forceinline__
#define FAR 3e38f
#define OUTSIDE 1e15f  // what a float32 row has beyond its ends, so that no candidate there is near

// A launcher defines the constants that its kernels need. These are those of Rosales et al.
#ifndef DIM
#define DIM 10
#endif
#ifndef LAG
#define LAG 1
#endif
#ifndef W1
#define W1 100
#define W2 410
#endif
#define SPAN ((DIM - 1) * LAG)
#define HALF (W2 - W1)  // candidates on each side of an instant
#define WORDS ((2 * HALF + 31) / 32)  // of a mask

template <class T> INLINE T least(T a, T b) { return a < b ? a : b; }
template <class T> INLINE T most(T a, T b) { return a > b ? a : b; }

#define WARP_REDUCTION(name, combined)                                \
    template <class T> INLINE T name(T value) {                       \
        for (int mask = 16; mask; mask >>= 1) {                       \
            T other = __shfl_xor_sync(ALL_LANES, value, mask);        \
            value = combined;                                         \
        }                                                             \
        return value;                                                 \
    }
WARP_REDUCTION(warp_sum, value + other)
WARP_REDUCTION(warp_min, least(value, other))
WARP_REDUCTION(warp_max, most(value, other))

#if __CUDA_ARCH__ >= 800  // which reduces integers in one instruction
INLINE int warp_sum(int value) { return __reduce_add_sync(ALL_LANES, value); }
INLINE int warp_min(int value) { return __reduce_min_sync(ALL_LANES, value); }
INLINE int warp_max(int value) { return __reduce_max_sync(ALL_LANES, value); }
#endif

// Write the block's sum of each of N values, in an order that never varies.
template <int N> INLINE void store_block_sums(const double (&values)[N], double *out) {
    __shared__ double partial[WARPS][N];
#pragma unroll
    for (int n = 0; n < N; n++) {
        double sum = warp_sum(values[n]);
        if (threadIdx.x % 32 == 0) partial[threadIdx.x / 32][n] = sum;
    }
    __syncthreads();  // every warp's sum is written
    if (threadIdx.x < N) {
        double sum = 0;
        for (int warp = 0; warp < WARPS; warp++) sum += partial[warp][threadIdx.x];
        out[threadIdx.x] = sum;
    }
}

// The squared distance between the delay vectors at i and j, of x times the gain.
template <class T> INLINE T distance(const T *x, int i, int j, T gain = 1) {
    const T *a = x + i, *b = x + j;
    T total = 0;
#pragma unroll 10
    for (int term = 0; term < DIM; term++) {
        T difference = (a[term * LAG] - b[term * LAG]) * gain;
        total = fma(difference, difference, total);
    }
    return total;
}

// A float32 distance beyond which, or under which, the float64 one surely is on that side too.
// `error` bounds what rounding the samples does to the length of a difference.
INLINE float surely_above(float value, float error) {
    float length = sqrtf(value) + 2 * error;
    return least(length * length * (1 + (DIM + 4) * 4.8e-7f), 0.5f * FAR);
}

INLINE float surely_below(float value, float error) {
    float length = most(sqrtf(value) - 2 * error, 0.f);
    return length * length * (1 - (DIM + 4) * 4.8e-7f);
}
