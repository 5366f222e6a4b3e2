.. list-table::
   :widths: 45 13 42

   * - 48 recordings of 19 channels × 60 s, SL and PLI in five bands
     - 49.6 s
     - 1.07 × the time of a plain loop
   * - Its report
     - 3.92 s
     -
   * - A second run, without the report
     - 3.57 s
     - It computes no recording.
   * - Memory for 480 recordings, PLI in one band
     - 33 MB
     - 11 MB for 48
