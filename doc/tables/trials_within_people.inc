.. list-table::
   :header-rows: 1

   * - Trials of each person
     - Slopes
     - Term
     - Intervals that cover
     - False findings
   * - 40
     - Differ
     - ``rt``
     - 94.8 %
     - 5.19 %
   * - 10 to 200
     - Equal
     - ``rt``
     - 96 %
     - 4.82 %
   * - 10 to 200
     - Differ
     - ``rt``
     - 95 %
     - 5.07 %
   * - 10 to 200
     - Differ
     - ``rt:group``
     - 94.5 %
     - 5.41 %
   * - 20 in 8 people, 200 in 12
     - Equal
     - ``rt:group``
     - 88.9 %
     - 6.86 %
   * - 20 in 8 people, 200 in 12
     - Equal
     - ``rt:group``, ``equal_var=False``
     - 94.6 %
     - 6.86 %
