.. list-table::
   :header-rows: 1

   * - SL
     - PLI
     - Coherence, as one's own measure
   * - 4.2 %
     - 4.5 %
     - 3.5 %
