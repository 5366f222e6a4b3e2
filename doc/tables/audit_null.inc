.. list-table::
   :header-rows: 1

   * - Any warning of the audit
     - Head
     - Regions
     - Graph
     - Links
   * - 4.0 %
     - 4.3 %
     - 6.0 %
     - 4.0 %
     - 5.3 %
