.. list-table::
   :widths: 45 13 42

   * - Cleaning 19 channels × 60 s at 500 Hz, mean of 8 people
     - 180 ms
     - 1.3 × as fast as a script of MNE's steps (241 ms)
   * - Memory for cleaning 10 minutes of those, with hum
     - 122 MB
     - 2.7 × the recording's own
   * - Reading 100 MB of text, with a column for each channel
     - 2.48 s, 549 MB
     - 12.7 × the time and 8.2 × the memory of 10 MB
   * - Reading 100 MB of text, with a row for each channel
     - 4.69 s, 315 MB
     - 11.7 × the time and 9.4 × the memory of 10 MB
