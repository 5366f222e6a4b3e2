.. list-table::
   :header-rows: 1

   * -
     - 64 channels
     - with ``decim``
     - 306 channels
     - with ``decim``
     - A subject
   * - SL
     - 16.6 ms
     - 8.12 ms
     - 59.6 ms
     - 20.8 ms
     - 6.85 s (from 16)
   * - Hs
     - 21.2 ms
     - 6.73 ms
     - 69.1 ms
     - 18.8 ms
     - 7.37 s (from 16)
   * - Time-shifted SL, one seed
     - 37.8 ms
     - 10.7 ms
     - 162 ms
     - 20.3 ms
     - 15.3 s (from 11)
   * - Envelopes, one seed
     - 76.3 ms
     - 20.3 ms
     - 303 ms
     - 64.5 ms
     - 47.9 s (from 3)
   * - Cross-ApEn
     - 16.2 ms
     - 6.53 ms
     - 230 ms
     - 54.4 ms
     - 28.8 s (from 6)
   * - Cross-SampEn
     - 20.7 ms
     - 8.89 ms
     - 164 ms
     - 45.6 ms
     - 22.5 s (from 7)
   * - Cross-SampEn, dim 2
     - 37.2 ms
     - 10.9 ms
     - 498 ms
     - 92.4 ms
     - 76.5 s (from 2)
   * - L
     - 148 ms
     - 14.6 ms
     - 726 ms
     - 60.1 ms
     - 46 s (from 3)
   * - S, H, N and M
     - 99.6 ms
     - 22 ms
     - 545 ms
     - 96.6 ms
     - 68.3 s (from 2)
   * - MI
     - 124 ms
     - 21.9 ms
     - 2.1 s
     - 258 ms
     - 3.56 min (from 1)
   * - TE
     - 308 ms
     - 29 ms
     - 6.68 s
     - 332 ms
     - 8.88 min (from 1)
   * - Gaussian MI
     - 8.68 ms
     - 3.48 ms
     - 26.1 ms
     - 12.2 ms
     - 4.15 s (from 16)
   * - Gaussian TE
     - 20.3 ms
     - 10.1 ms
     - 121 ms
     - 51.2 ms
     - 15.5 s (from 10)
   * - Phase TE
     - 12 ms
     - 7.01 ms
     - 62.8 ms
     - 23.5 ms
     - 11.2 s (from 14)
   * - Correlation
     - 4.93 ms
     - 4.02 ms
     - 16.6 ms
     - 8.89 ms
     - 2.53 s (from 16)
   * - wSMI
     - 5.53 ms
     - 4.41 ms
     - 16.4 ms
     - 12.3 ms
     - 3.86 s (from 16)
   * - Envelope correlation
     - 3.79 ms
     - 2.36 ms
     - 33.6 ms
     - 12.3 ms
     - 4.84 s (from 16)
   * - PLV
     - 5.38 ms
     - 3.97 ms
     - 22 ms
     - 12.5 ms
     - 2.91 s (from 16)
   * - PLV and PLI
     - 7.42 ms
     - 4.11 ms
     - 31.8 ms
     - 13.4 ms
     - 5.98 s (from 16)
   * - wPLI and ImC
     - 2.77 ms
     - 2.88 ms
     - 7.88 ms
     - 7.87 ms
     - 3.84 s (from 16)
