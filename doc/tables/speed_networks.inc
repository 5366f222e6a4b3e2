.. list-table::
   :widths: 45 13 42

   * - Multivariate TE, 12 channels × 3200 samples
     - 3.36 s
     -
   * - Multivariate TE, 64 × 3200
     - 38.4 s
     - 58 MB; the first call compiles for 4.89 s
   * - Multivariate TE, Gaussian, 64 × 3200
     - 2.02 s
     - 16 MB; the first call compiles for 1.53 s
   * - Gaussian TE, 64 × 3200
     - 46.6 ms
     - 14 MB; the first call compiles for 1.06 s
   * - Phase TE, 64 × 3200
     - 29.6 ms
     - 7 MB; the first call compiles for 3.33 s
   * - Gaussian TE, 64 × 1000
     - 9.15 ms
     - 1.4 × as fast as plain NumPy (12.6 ms)
   * - Phase TE, 64 × 1000
     - 7.07 ms
     - 18.5 × as fast as pyPTE (131 ms)
   * - Gaussian MI, 4 epochs of a subject
     - 244 ms
     - 0.99 × the time of PLV
   * - Gaussian TE, the same
     - 549 ms
     - 31.2 × as fast as our default estimator (17.1 s)
