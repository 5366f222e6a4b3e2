.. list-table::
   :header-rows: 1

   * -
     - ``"max"``
     - ``"cluster"``
     - ``"tfce"``
   * - 15 against 15
     - 6.8% / 30%
     - 4.0% / 81%
     - 4.8% / 55%
   * - 15 pairs
     - 4.6% / 12%
     - 5.6% / 70%
     - 4.6% / 33%
