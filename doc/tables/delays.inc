.. list-table::
   :header-rows: 1

   * - Measure
     - Step
     - Noise
     - Median error
     - Within 0.2 steps
     - Intervals that cover
     - Direction found
   * - SL, 4-8 Hz
     - 20 ms
     - 0.3
     - 0.03 steps
     - 100 %
     - 100 %
     - 100 %
   * - SL, 4-8 Hz
     - 20 ms
     - 1
     - 0.08 steps
     - 91 %
     - 99 %
     - 88 %
   * - SL, 13-30 Hz
     - 10 ms
     - 0.3
     - 0.02 steps
     - 100 %
     - 100 %
     - 100 %
   * - SL, 13-30 Hz
     - 10 ms
     - 1
     - 0.02 steps
     - 100 %
     - 100 %
     - 100 %
   * - MI
     - 2 ms
     - 0.3
     - 0.12 steps
     - 100 %
     - 100 %
     - 100 %
   * - MI
     - 2 ms
     - 1
     - 0.12 steps
     - 100 %
     - 100 %
     - 100 %
   * - TE
     - 2 ms
     - 0.3
     - 0.19 steps
     - 52 %
     - 100 %
     - 100 %
   * - TE
     - 2 ms
     - 1
     - 0.10 steps
     - 80 %
     - 100 %
     - 100 %
   * - TE, 5-45 Hz
     - 6 ms
     - 0.3
     - 0.44 steps
     - 0 %
     - 100 %
     - 90 %
