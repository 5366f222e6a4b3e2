.. list-table::
   :header-rows: 1

   * - One group has
     - Studies that name it
   * - Hum of 3 µV
     - 100 %
   * - Three bursts of muscle
     - 100 %
   * - 20 blinks
     - 100 %
   * - The average reference
     - 100 %
   * - T3 and T4 as the reference
     - 100 %
   * - A third less data
     - 100 %
