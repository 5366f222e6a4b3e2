.. list-table::
   :header-rows: 1

   * - Span
     - Hop
     - t-test of the mean
     - Rotations of the mean
     - Of all 171 links
   * - A third
     - 4 s
     - 19.1 %
     - 4.51 %
     - 5.9 %
   * - A third
     - 1 s
     - 54.5 %
     - 3.82 %
     - 4.86 %
   * - The second half
     - 4 s
     - 20.8 %
     - 4.17 %
     - 12.5 %
   * - The second half
     - 1 s
     - 50 %
     - 4.17 %
     - 12.5 %
