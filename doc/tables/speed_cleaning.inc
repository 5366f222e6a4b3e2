.. list-table::
   :widths: 45 13 42

   * - Cleaning 19 channels × 60 s at 500 Hz, mean of 8 people
     - 345 ms
     - 4.1 × as fast as a script of MNE's steps (1.41 s)
   * - Memory for cleaning 10 minutes of those, with hum
     - 142 MB
     - 3.1 × the recording's own
   * - Reading 100 MB of text, with a column for each channel
     - 3.56 s, 549 MB
     - 10.7 × the time and 8.2 × the memory of 10 MB
   * - Reading 100 MB of text, with a row for each channel
     - 7.15 s, 300 MB
     - 11.6 × the time and 9.1 × the memory of 10 MB
