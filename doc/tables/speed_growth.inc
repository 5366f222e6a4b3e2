.. list-table::
   :header-rows: 1

   * -
     - 5,000 samples
     - 50,000 samples
     - 150,000 samples
     - Exponent
   * - S, H, N and M, 8-13 Hz
     - 42.6 ms
     - 509 ms
     - 2.3 s
     - 1.2
   * - L, 8-13 Hz, ``step=10``
     - 24.4 ms
     - 1.15 s
     - 9.06 s
     - 1.7
   * - Cross-ApEn
     - 8.27 ms
     - 74.6 ms
     - 460 ms
     - 1.2
   * - Cross-SampEn, dim 2
     - 12.5 ms
     - 261 ms
     - 1 s
     - 1.3
   * - Cross-SampEn, dim 3
     - 12.6 ms
     - 353 ms
     - 1.47 s
     - 1.4
