.. list-table::
   :widths: 45 13 42

   * - SL, 16 channels × 16,000 samples, 8-13 Hz
     - 66 ms
     - 29 MB at most, with that or with 306 × 1000
   * - Cross-ApEn, 16 channels × 16,000 samples, 8-13 Hz
     - 117 ms
     - 21 MB at most, with that or with 306 × 1000
   * - L, 16 channels × 16,000 samples, 8-13 Hz
     - 12.4 s
     - 54 MB at most, with that or with 306 × 1000
   * - MI, 16 channels × 16,000 samples, 8-13 Hz
     - 451 ms
     - 28 MB at most, with that or with 306 × 1000
   * - TE, 16 channels × 16,000 samples, 8-13 Hz
     - 3.35 s
     - 34 MB at most, with that or with 306 × 1000
   * - PLV, 16 channels × 16,000 samples, 8-13 Hz
     - 30.6 ms
     - 20 MB at most, with that or with 306 × 1000
   * - SL of a Raw on disk, 64 × 500,000
     - 7.76 s
     - 23 MB in all
   * - TE of 100 pooled epochs × 64 × 500, ``step=50``
     - 9.86 s
     - 86 MB beyond the input
   * - ``SLStream``, 306 channels, one chunk of 100 samples
     - 10.5 ms
     - 9.5 × real time at 1 kHz
   * - SL and PLV of 306 × 1000, four graph metrics on each
     - 152 ms
     -
   * - The overhead of a call (PLV, 2 × 100)
     - 1.04 ms
     -
   * - SL's first call, which compiles
     - 7.57 s
     - 1.71 s in later processes
