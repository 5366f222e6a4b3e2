.. list-table::
   :header-rows: 1

   * -
     - 64 channels
     - with ``decim``
     - 306 channels
     - with ``decim``
     - A subject
   * - SL
     - 22 ms
     - 5.49 ms
     - 72.2 ms
     - 15.1 ms
     - 8.77 s (from 15)
   * - Hs
     - 13.9 ms
     - 5.57 ms
     - 45.5 ms
     - 15.7 ms
     - 8.33 s (from 16)
   * - Time-shifted SL, one seed
     - 40 ms
     - 5.64 ms
     - 161 ms
     - 17 ms
     - 13.5 s (from 10)
   * - Envelopes, one seed
     - 80.3 ms
     - 14.5 ms
     - 244 ms
     - 56.6 ms
     - 42.9 s (from 4)
   * - Cross-ApEn
     - 17.8 ms
     - 5.58 ms
     - 144 ms
     - 33.4 ms
     - 20.3 s (from 9)
   * - Cross-SampEn
     - 15.6 ms
     - 5.47 ms
     - 100 ms
     - 25.4 ms
     - 15.7 s (from 10)
   * - Cross-SampEn, dim 2
     - 25.2 ms
     - 7.93 ms
     - 336 ms
     - 58.4 ms
     - 46.9 s (from 4)
   * - L
     - 131 ms
     - 10.1 ms
     - 453 ms
     - 51.6 ms
     - 33.8 s (from 5)
   * - S, H, N and M
     - 99 ms
     - 18.4 ms
     - 400 ms
     - 90.9 ms
     - 51.1 s (from 3)
   * - MI
     - 111 ms
     - 21.7 ms
     - 1.67 s
     - 246 ms
     - 3.28 min (from 1)
   * - TE
     - 231 ms
     - 28 ms
     - 5.22 s
     - 337 ms
     - 6.62 min (from 1)
   * - Gaussian MI
     - 4.14 ms
     - 2.39 ms
     - 16.5 ms
     - 7.95 ms
     - 5.22 s (from 16)
   * - Gaussian TE
     - 9.9 ms
     - 4.35 ms
     - 82.6 ms
     - 27.5 ms
     - 12.2 s (from 11)
   * - Phase TE
     - 8.1 ms
     - 3.76 ms
     - 67.5 ms
     - 23 ms
     - 11.1 s (from 11)
   * - Correlation
     - 4.57 ms
     - 3.44 ms
     - 11.1 ms
     - 6.72 ms
     - 4.84 s (from 16)
   * - wSMI
     - 3.2 ms
     - 2.3 ms
     - 18.5 ms
     - 14 ms
     - 5.67 s (from 16)
   * - Envelope correlation
     - 3.71 ms
     - 2.38 ms
     - 24.1 ms
     - 9.19 ms
     - 6.39 s (from 16)
   * - PLV
     - 3.56 ms
     - 2.42 ms
     - 16.1 ms
     - 8 ms
     - 5.02 s (from 16)
   * - PLV and PLI
     - 5.71 ms
     - 2.96 ms
     - 41.1 ms
     - 14 ms
     - 8.28 s (from 15)
   * - wPLI and ImC
     - 1.9 ms
     - 1.87 ms
     - 5.08 ms
     - 5.04 ms
     - 2.84 s (from 16)
