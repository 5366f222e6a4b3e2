.. list-table::
   :header-rows: 1

   * - Effect
     - Regions
     - Links
   * - 0 SD
     - 2 %
     - 3 %
   * - 0.5 SD
     - 11 %
     - 7 %
   * - 0.8 SD
     - 50 %
     - 30 %
