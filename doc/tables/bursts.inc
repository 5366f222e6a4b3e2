.. list-table::
   :header-rows: 1

   * - Sources
     - Runs that warn
     - PLI: runs with a false finding
     - wPLI
   * - Gaussian
     - 0 %
     - 8 %
     - 2 %
   * - Drifting
     - 0 %
     - 7 %
     - 2 %
   * - Real
     - 0 %
     - 5 %
     - 3 %
   * - Bursty
     - 88 %
     - 8 %
     - 27 %
