.. list-table::
   :header-rows: 1

   * - Measure
     - 1 removed
     - 2 removed
     - 3 removed
   * - SL
     - 6 %
     - 11 %
     - 22 %
   * - L
     - 6 %
     - 12 %
     - 24 %
   * - Cross-ApEn
     - 3 %
     - 4 %
     - 6 %
   * - Mutual information
     - 6 %
     - 12 %
     - 25 %
   * - Transfer entropy
     - 6 %
     - 8 %
     - 13 %
   * - dPTE
     - 5 %
     - 5 %
     - 9 %
   * - PLV
     - 6 %
     - 13 %
     - 24 %
   * - PLI
     - 5 %
     - 5 %
     - 7 %
   * - wPLI
     - 5 %
     - 5 %
     - 7 %
   * - Imaginary coherency
     - 5 %
     - 4 %
     - 5 %
   * - SL above trials
     - 5 %
     - 11 %
     - 22 %
   * - SL above zero lag
     - 5 %
     - 5 %
     - 7 %
   * - SL after ``orthogonalize``
     - 6 %
     - 9 %
     - 14 %
