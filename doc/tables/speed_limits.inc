.. list-table::
   :widths: 45 13 42

   * - SL, 16 channels × 16,000 samples, 8-13 Hz
     - 56.9 ms
     - 44 MB at most, with that or with 306 × 1000
   * - Cross-ApEn, 16 channels × 16,000 samples, 8-13 Hz
     - 60.3 ms
     - 39 MB at most, with that or with 306 × 1000
   * - L, 16 channels × 16,000 samples, 8-13 Hz
     - 4.83 s
     - 33 MB at most, with that or with 306 × 1000
   * - MI, 16 channels × 16,000 samples, 8-13 Hz
     - 356 ms
     - 29 MB at most, with that or with 306 × 1000
   * - TE, 16 channels × 16,000 samples, 8-13 Hz
     - 2.41 s
     - 37 MB at most, with that or with 306 × 1000
   * - PLV, 16 channels × 16,000 samples, 8-13 Hz
     - 27.2 ms
     - 34 MB at most, with that or with 306 × 1000
   * - SL of a Raw on disk, 64 × 500,000
     - 5.07 s
     - 19 MB in all
   * - TE of 100 pooled epochs × 64 × 500, ``step=50``
     - 6.86 s
     - 88 MB beyond the input
   * - ``SLStream``, 306 channels, one chunk of 100 samples
     - 5.68 ms
     - 17.6 × real time at 1 kHz
   * - SL and PLV of 306 × 1000, four graph metrics on each
     - 145 ms
     -
   * - The overhead of a call (PLV, 2 × 100)
     - 0.996 ms
     -
   * - SL's first call, which compiles
     - 5.97 s
     - 271 ms in later processes
