.. list-table::
   :header-rows: 1

   * -
     - ``"max"``
     - ``"cluster"``
   * - 15 against 15
     - 6.8% / 30%
     - 4.0% / 81%
   * - 15 pairs
     - 4.6% / 12%
     - 5.6% / 70%
