.. list-table::
   :header-rows: 1

   * -
     - Studies that find it
     - Its links that are found
   * - ``"fdr"``
     - 61%
     - 5%
   * - ``"max"``
     - 45%
     - 2%
   * - ``"nbs"``
     - 89%
     - 19%
   * - ``"tfce"``
     - 75%
     - 6%
