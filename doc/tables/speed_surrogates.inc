.. list-table::
   :header-rows: 1

   * -
     - The measure
     - Of that, ``zero_lag_share``
     - 199 trial surrogates
     - One ``"zero_lag"`` surrogate
     - ``decompose``
   * - SL
     - 60.4 ms
     - 0%
     - 595 ms (10 ×)
     - 0.60 × the measure on filtered data
     - 1.23 s (20 ×)
   * - L
     - 137 ms
     - 0%
     - 1.13 s (8 ×)
     - 0.77 × the measure on filtered data
     - 4.23 s (31 ×)
   * - MI
     - 344 ms
     - 0%
     - 8.57 s (25 ×)
     - 0.90 × the measure on filtered data
     - 10.4 s (30 ×)
   * - PLV
     - 32.3 ms
     - 5%
     - 442 ms (14 ×)
     - 0.90 × the measure on filtered data
     - 426 ms (13 ×)
