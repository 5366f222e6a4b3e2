.. list-table::
   :widths: 45 13 42

   * - Cleaning 19 channels × 60 s at 500 Hz, mean of 8 people
     - 625 ms
     - 1.1 × as fast as a script of MNE's steps (709 ms)
