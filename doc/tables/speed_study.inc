.. list-table::
   :widths: 45 13 42

   * - Finding 5,000 recordings in BIDS
     - 3.82 s
     - 11.1 × the time for 500
   * - Finding 5,000 recordings in one folder
     - 2.24 s
     - 11.9 × the time for 500
   * - Tests, checks and tables of 16 recordings, PLI in two bands
     - 652 ms
     -
   * - Their report
     - 663 ms
     -
   * - Stored for 64 conditions
     - 2.4 MB
     - 15.5 × as much as for 4
   * - 48 recordings of 19 channels × 60 s, SL and PLI in five bands
     - 33.9 s
     - 1.43 × the time of a plain loop
   * - Its report
     - 2.64 s
     -
   * - A second run, without the report
     - 5.68 s
     - It computes no recording.
   * - Memory for 480 recordings, PLI in one band
     - 57 MB
     - 17 MB for 48
