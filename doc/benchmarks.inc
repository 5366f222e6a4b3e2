Measured on 2 cores (Intel(R) Xeon(R) Processor @ 2.00GHz with AVX-512), under Linux, Python 3.11.7 and Numba 0.68.1.

Synchronization likelihood
~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 148 channels × 50,863 samples (Rosales et al.)
     - 3.78 s
     - 14.3 × as fast as ``fsl`` (54.2 s)
   * - The same, compiled for AVX2 only
     - 5.11 s
     - 10.6 × as fast as ``fsl`` (54.2 s)
   * - The same, on two threads
     - 3.71 s
     - 2.2 × as fast as one thread (8.12 s)
   * - The same, memory
     - 32 MB
     - beyond the input
   * - 32 × 20,000, binary
     - 295 ms
     - 0.8 × as fast as continuous data (243 ms)
   * - 32 × 20,000, 17 levels
     - 257 ms
     - 0.9 × as fast as continuous data (243 ms)
   * - 32 × 20,000, 80 % flat
     - 200 ms
     - 1.2 × as fast as continuous data (243 ms)
   * - 64 × 50,000, a Raw on disk
     - 1.33 s
     - 23 MB in all
   * - 64 × 500,000, a Raw on disk
     - 11.9 s
     - 61 MB in all
   * - First call ever, which compiles
     - 10.4 s
     - 1.4 s in later processes
