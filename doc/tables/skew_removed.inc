.. list-table::
   :header-rows: 1

   * -
     - As it is
     - Aligned
   * - As recorded
     - 0.129
     - 0.003
   * - Average reference
     - 0.055
     - 0.005
