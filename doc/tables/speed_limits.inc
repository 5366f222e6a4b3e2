.. list-table::
   :widths: 45 13 42

   * - SL, 16 channels × 16,000 samples, 8-13 Hz
     - 69 ms
     - 41 MB at most, with that or with 306 × 1000
   * - Cross-ApEn, 16 channels × 16,000 samples, 8-13 Hz
     - 86.5 ms
     - 37 MB at most, with that or with 306 × 1000
   * - L, 16 channels × 16,000 samples, 8-13 Hz
     - 7.04 s
     - 30 MB at most, with that or with 306 × 1000
   * - MI, 16 channels × 16,000 samples, 8-13 Hz
     - 411 ms
     - 31 MB at most, with that or with 306 × 1000
   * - TE, 16 channels × 16,000 samples, 8-13 Hz
     - 2.98 s
     - 43 MB at most, with that or with 306 × 1000
   * - PLV, 16 channels × 16,000 samples, 8-13 Hz
     - 30.1 ms
     - 30 MB at most, with that or with 306 × 1000
   * - SL of a Raw on disk, 64 × 500,000
     - 7.53 s
     - 24 MB in all
   * - TE of 100 pooled epochs × 64 × 500, ``step=50``
     - 9.32 s
     - 89 MB beyond the input
   * - ``SLStream``, 306 channels, one chunk of 100 samples
     - 12 ms
     - 8.4 × real time at 1 kHz
   * - SL and PLV of 306 × 1000, four graph metrics on each
     - 167 ms
     -
   * - The overhead of a call (PLV, 2 × 100)
     - 1.18 ms
     -
   * - SL's first call, which compiles
     - 9.43 s
     - 1.12 s in later processes
