// Runs CUDA C on the CPU, for tests. Every thread of a block is a fibre, which runs until it has
// to wait for others. So a missing barrier shows, in one thread order or the other.

#include <setjmp.h>
#include <ucontext.h>

#include <cmath>
#include <cstring>
#include <functional>
#include <string>
#include <typeinfo>
#include <utility>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __shared__ static
using std::fabs, std::fma, std::ilogb, std::ldexp, std::rint;

static struct { unsigned x; } threadIdx, blockIdx;

namespace emulator {

constexpr int MAX_THREADS = 128, STACK = 1 << 16;
struct Barrier { int arrived, round; };

static jmp_buf scheduler, fibres[MAX_THREADS];
static char stacks[MAX_THREADS][STACK];
static bool finished[MAX_THREADS], progressed;
static int n_threads;
static Barrier block, warps[MAX_THREADS / 32];
static unsigned long long mail[2][MAX_THREADS];
static std::function<void()> body;

static void __attribute__((noinline)) pause() {
    if (!_setjmp(fibres[threadIdx.x])) _longjmp(scheduler, 1);
}

static void wait(Barrier &barrier, int size) {
    int round = barrier.round;
    progressed = true;
    if (++barrier.arrived == size) barrier.arrived = 0, barrier.round++;
    do pause();
    while (barrier.round == round);
}

static void fibre() {
    while (true) {
        pause();
        body();
        finished[threadIdx.x] = progressed = true;
    }
}

static void __attribute__((noinline)) start(int thread) {
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = {stacks[thread], 0, STACK};
    makecontext(&context, fibre, 0);
    threadIdx.x = thread;
    if (!_setjmp(scheduler)) setcontext(&context);
}

static void __attribute__((noinline)) resume(int thread) {
    threadIdx.x = thread;
    if (!_setjmp(scheduler)) _longjmp(fibres[thread], 1);
}

// Returns false if some threads wait for others that never come.
static bool run_block(bool reverse) {
    block = {};
    std::memset(warps, 0, sizeof warps);
    std::memset(finished, 0, sizeof finished);
    for (int left = n_threads, idle = 0; left;) {
        progressed = false, left = 0;
        for (int turn = 0; turn < n_threads / 32; turn++) {  // each warp gets as far as it can
            int first = reverse ? n_threads - 32 * (turn + 1) : 32 * turn, round;
            do {
                round = warps[first / 32].round;
                for (int lane = 0; lane < 32; lane++) {
                    int thread = first + (reverse ? 31 - lane : lane);
                    if (!finished[thread]) resume(thread);
                }
            } while (warps[first / 32].round != round);
        }
        for (int thread = 0; thread < n_threads; thread++) left += !finished[thread];
        idle = progressed ? 0 : idle + 1;
        if (idle > 1) return false;
    }
    return true;
}

// Post a value, wait for the warp, and return everyone's. Two boxes take turns.
template <class T> static const unsigned long long *exchange(T value) {
    Barrier &warp = warps[threadIdx.x / 32];
    unsigned long long *box = mail[warp.round % 2];
    std::memcpy(box + threadIdx.x, &value, sizeof value);
    wait(warp, 32);
    return box + threadIdx.x / 32 * 32;
}

template <class To, class From> static To bits_as(const From &value) {
    To result;
    std::memcpy(&result, &value, sizeof result);
    return result;
}

template <class... Args, size_t... Index>
static void call(void (*kernel)(Args...), void **args, std::index_sequence<Index...>) {
    kernel(*static_cast<Args *>(args[Index])...);
}

template <class... Args>
static int launch(void (*kernel)(Args...), int n_blocks, int threads, int reverse, void **args) {
    body = [=] { call(kernel, args, std::index_sequence_for<Args...>()); };
    n_threads = threads;
    for (int thread = 0; thread < threads; thread++) start(thread);
    for (int turn = 0; turn < n_blocks; turn++) {
        blockIdx.x = reverse ? n_blocks - 1 - turn : turn;
        if (!run_block(reverse)) return 1;
    }
    return 0;
}

template <class... Args> static const char *signature(void (*)(Args...)) {
    static std::string text = ((std::string(typeid(Args).name()) + " ") + ...);
    return text.c_str();
}

}  // namespace emulator

#define EXPORT(kernel)                                                                       \
    extern "C" int launch_##kernel(int n_blocks, int threads, int reverse, void **args) {    \
        return emulator::launch(kernel, n_blocks, threads, reverse, args);                   \
    }                                                                                        \
    extern "C" const char *signature_##kernel() { return emulator::signature(kernel); }

static void __syncthreads() { emulator::wait(emulator::block, emulator::n_threads); }
static void __syncwarp() { emulator::exchange(0); }

template <class T> static T __shfl_sync(unsigned, T value, int lane) {
    return emulator::bits_as<T>(emulator::exchange(value)[lane]);
}

template <class T> static T __shfl_xor_sync(unsigned all, T value, int mask) {
    return __shfl_sync(all, value, (threadIdx.x % 32) ^ mask);
}

static unsigned __ballot_sync(unsigned, int vote) {
    const unsigned long long *votes = emulator::exchange((unsigned long long)(vote != 0));
    unsigned bits = 0;
    for (int lane = 0; lane < 32; lane++) bits |= votes[lane] << lane;
    return bits;
}

template <class T> static T atomicAdd(T *at, T value) { return (*at += value) - value; }
static int __popc(unsigned bits) { return __builtin_popcount(bits); }
static int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }
static int __ffs(int bits) { return __builtin_ffs(bits); }
static int __ffsll(long long bits) { return __builtin_ffsll(bits); }
static int __float_as_int(float value) { return emulator::bits_as<int>(value); }
static float __int_as_float(int value) { return emulator::bits_as<float>(value); }
static long long __double_as_longlong(double value) { return emulator::bits_as<long long>(value); }
static double __longlong_as_double(long long value) { return emulator::bits_as<double>(value); }
