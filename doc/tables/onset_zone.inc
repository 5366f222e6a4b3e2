.. list-table::
   :header-rows: 1

   * - Of each contact
     - The second before the onset
     - The two seconds after it
   * - Strength of SL
     - 0.80
     - 0.84
   * - Strength of L
     - 0.88
     - 0.91
   * - Strength of correlation
     - 0.69
     - 0.70
   * - Power
     - 0.82
     - 0.83
