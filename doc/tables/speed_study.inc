.. list-table::
   :widths: 45 13 42

   * - Finding 5,000 recordings in BIDS
     - 5.79 s
     - 10.4 × the time for 500
   * - Finding 5,000 recordings in one folder
     - 3.03 s
     - 10.5 × the time for 500
   * - 48 recordings of 19 channels × 60 s, SL and PLI in five bands
     - 46 s
     - 1.42 × the time of a plain loop
   * - Its report
     - 7.5 s
     -
   * - A second run, without the report
     - 8.93 s
     - It computes no recording.
   * - Memory for 480 recordings, PLI in one band
     - 47 MB
     - 14 MB for 48
