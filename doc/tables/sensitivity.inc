.. list-table::
   :header-rows: 1

   * -
     - Correlation
     - PLV
     - PLI
     - wPLI
     - MI
     - SL
     - L
   * - No lag
     - 30
     - 19
     - 2
     - 1
     - 25
     - 15
     - 25
   * - A quarter of a cycle
     - 0
     - 22
     - 27
     - 27
     - 0
     - 9
     - 23
   * - Shared envelope
     - 14
     - 4
     - 4
     - 7
     - 30
     - 30
     - 30
   * - Nothing
     - 2
     - 1
     - 0
     - 1
     - 3
     - 1
     - 1
