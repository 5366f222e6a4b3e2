.. list-table::
   :widths: 45 13 42

   * - Multivariate TE, 12 channels × 3200 samples
     - 3.33 s
     -
   * - Multivariate TE, 64 × 3200
     - 39.7 s
     - 58 MB; the first call compiles for 7.26 s
   * - Multivariate TE, Gaussian, 64 × 3200
     - 2.5 s
     - 15 MB; the first call compiles for 2.78 s
   * - Gaussian TE, 64 × 3200
     - 51.6 ms
     - 14 MB; the first call compiles for 2.65 s
   * - Phase TE, 64 × 3200
     - 38.8 ms
     - 6 MB; the first call compiles for 5.49 s
   * - Gaussian TE, 64 × 1000
     - 13.9 ms
     - 1.6 × as fast as plain NumPy (22.7 ms)
   * - Phase TE, 64 × 1000
     - 9.36 ms
     - 15.2 × as fast as pyPTE (142 ms)
   * - Gaussian MI, 4 epochs of a subject
     - 225 ms
     - 0.92 × the time of PLV
   * - Gaussian TE, the same
     - 523 ms
     - 34.5 × as fast as our default estimator (18 s)
