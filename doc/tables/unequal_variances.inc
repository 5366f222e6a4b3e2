.. list-table::
   :header-rows: 1

   * - With ``"max"``
     - By default
     - With sign flips
   * - 15 against 15, twice the SD
     - 10.6% / 6.2%
     - 6.0% / 6.0%
   * - 8 against 8, three times the SD
     - 29.2% / 4.8%
     - 7.0% / 7.0%
   * - 10 against 30, twice the SD
     - 10.8% / 2.6%
     - 6.0% / 6.0%
   * - The same, skewed
     - 71.8% / 0.0%
     - 8.2% / 1.0%
   * - ``glm`` with age, 10 against 30, twice the SD
     - 62.4% / 2.6%
     - 5.0% / 5.0%
