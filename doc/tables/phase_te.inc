.. list-table::
   :header-rows: 1

   * - Size of the rhythm
     - dPTE, clean to noisy
     - Runs that warn
     - Links found against ``"reversed"``
   * - 0
     - 0.500
     - 0%
     - 7.5%
   * - 0.2
     - 0.524
     - 55%
     - 3.1%
   * - 0.3
     - 0.541
     - 100%
     - 4.4%
   * - 0.5
     - 0.570
     - 100%
     - 3.1%
   * - 1
     - 0.600
     - 100%
     - 3.4%
