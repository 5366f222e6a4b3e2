.. list-table::
   :header-rows: 1

   * -
     - The measure
     - Of that, ``zero_lag_share``
     - 199 trial surrogates
     - One ``"zero_lag"`` surrogate
     - ``decompose``
   * - SL
     - 76.3 ms
     - 2%
     - 701 ms (9 ×)
     - 1.03 × the measure on filtered data
     - 2.11 s (28 ×)
   * - L
     - 136 ms
     - 1%
     - 1.42 s (10 ×)
     - 0.94 × the measure on filtered data
     - 4.05 s (30 ×)
   * - MI
     - 329 ms
     - 3%
     - 8.74 s (27 ×)
     - 0.94 × the measure on filtered data
     - 9.79 s (30 ×)
   * - PLV
     - 27.7 ms
     - 5%
     - 692 ms (25 ×)
     - 0.91 × the measure on filtered data
     - 380 ms (14 ×)
