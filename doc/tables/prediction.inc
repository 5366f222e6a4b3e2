.. list-table::
   :header-rows: 1

   * - Recordings of a person
     - Mean score
     - p ≤ 0.05
     - Intervals that hold 0.5
   * - 1
     - 0.52
     - 4.0 %
     - 85.5 %
   * - 2
     - 0.50
     - 4.5 %
     - 82.0 %
