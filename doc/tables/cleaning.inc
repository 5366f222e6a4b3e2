.. list-table::
   :header-rows: 1

   * - Artefacts in half of the people
     - Not cleaned
     - Cleaned
     - r with the original SL
     - Epochs kept, of 15
   * - None
     - 5, 4, 4 %
     - 5, 4, 4 %
     - 0.98, 1.00, 1.00
     - 14.4
   * - Usual
     - 67, 7, 16 %
     - 5, 5, 4 %
     - 0.77, 0.96, 0.93
     - 11.2
   * - Small
     - 6, 5, 5 %
     - 5, 5, 5 %
     - 0.86, 0.95, 0.91
     - 13.0
   * - Large and slow
     - 98, 27, 40 %
     - 7, 7, 7 %
     - 0.73, 0.83, 0.80
     - 10.8
   * - With sideways glances
     - 59, 9, 16 %
     - 9, 6, 7 %
     - 0.58, 0.89, 0.86
     - 11.2
