.. list-table::
   :header-rows: 1

   * -
     - The measure
     - Of that, ``zero_lag_share``
     - 199 trial surrogates
     - One ``"zero_lag"`` surrogate
     - ``decompose``
   * - SL
     - 63.6 ms
     - 1%
     - 549 ms (9 ×)
     - 0.87 × the measure on filtered data
     - 1.46 s (23 ×)
   * - L
     - 159 ms
     - 0%
     - 1.78 s (11 ×)
     - 1.03 × the measure on filtered data
     - 4.53 s (29 ×)
   * - MI
     - 345 ms
     - 0%
     - 9.06 s (26 ×)
     - 1.01 × the measure on filtered data
     - 10.9 s (32 ×)
   * - PLV
     - 20.2 ms
     - 9%
     - 319 ms (16 ×)
     - 0.67 × the measure on filtered data
     - 352 ms (17 ×)
