.. list-table::
   :header-rows: 1

   * - Measure
     - Data
     - No link
     - A link
   * - SL, 4-8 Hz
     - Simulated
     - 5 %
     - 100 %; 9.7 ms for 30 ms
   * - SL, 8-13 Hz
     - Simulated
     - 4.5 %
     - 94 %; 8.5 ms for 30 ms
   * - SL, 13-30 Hz
     - Simulated
     - 6 %
     - 100 %; 2.7 ms for 30 ms
   * - SL, 8-13 Hz
     - Simulated, in one piece
     - 6 %
     - 96 %; 7.5 ms for 30 ms
   * - SL, 8-13 Hz
     - Strangers' EEG
     - 6 %
     -
   * - SL, 8-13 Hz
     - Strangers' EEG, in one piece
     - 3.5 %
     -
   * - MI
     - Simulated
     - 7.5 %
     - 100 %; -0.0011 ms for 8 ms
   * - TE, less its reversal
     - Simulated
     - 4 %
     - 94 %; 8 ms for 8 ms
