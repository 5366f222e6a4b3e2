.. list-table::
   :header-rows: 1

   * -
     - 64 channels
     - with ``decim``
     - 306 channels
     - with ``decim``
     - A subject
   * - SL
     - 16.9 ms
     - 7.18 ms
     - 43.9 ms
     - 17.6 ms
     - 8.74 s (from 16)
   * - Hs
     - 17.8 ms
     - 6.47 ms
     - 57.1 ms
     - 22.9 ms
     - 9.07 s (from 16)
   * - Time-shifted SL, one seed
     - 27.6 ms
     - 7.17 ms
     - 114 ms
     - 18.7 ms
     - 19.5 s (from 8)
   * - Envelopes, one seed
     - 98.2 ms
     - 19 ms
     - 433 ms
     - 78.9 ms
     - 52.1 s (from 3)
   * - Cross-ApEn
     - 26.5 ms
     - 7.93 ms
     - 189 ms
     - 44.4 ms
     - 29.9 s (from 5)
   * - Cross-SampEn
     - 17.3 ms
     - 8.52 ms
     - 146 ms
     - 32.6 ms
     - 25.1 s (from 6)
   * - Cross-SampEn, dim 2
     - 31.6 ms
     - 9.2 ms
     - 428 ms
     - 87.2 ms
     - 65.7 s (from 2)
   * - L
     - 90.1 ms
     - 9.93 ms
     - 426 ms
     - 31.3 ms
     - 34.9 s (from 5)
   * - S, H, N and M
     - 61.4 ms
     - 13.6 ms
     - 377 ms
     - 67.7 ms
     - 54.7 s (from 3)
   * - MI
     - 105 ms
     - 18.8 ms
     - 1.74 s
     - 216 ms
     - 3.34 min (from 1)
   * - TE
     - 208 ms
     - 19.4 ms
     - 5.65 s
     - 290 ms
     - 7.22 min (from 1)
   * - Gaussian MI
     - 9.29 ms
     - 5.64 ms
     - 24.9 ms
     - 12.4 ms
     - 6.44 s (from 16)
   * - Gaussian TE
     - 13.1 ms
     - 5.89 ms
     - 124 ms
     - 39.3 ms
     - 14.1 s (from 12)
   * - Phase TE
     - 10.9 ms
     - 5.22 ms
     - 60.5 ms
     - 24.9 ms
     - 15.2 s (from 9)
   * - Correlation
     - 3.01 ms
     - 2.14 ms
     - 11.7 ms
     - 7 ms
     - 4.76 s (from 16)
   * - PLV
     - 4.32 ms
     - 2.84 ms
     - 18.5 ms
     - 9.91 ms
     - 5.15 s (from 16)
   * - PLV and PLI
     - 7.52 ms
     - 4.09 ms
     - 29.6 ms
     - 11.6 ms
     - 7.24 s (from 16)
   * - wPLI and ImC
     - 2.93 ms
     - 3.01 ms
     - 7.87 ms
     - 7.6 ms
     - 3.14 s (from 16)
