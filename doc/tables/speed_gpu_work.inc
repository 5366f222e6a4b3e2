.. list-table::
   :widths: 45 13 42

   * - The host's work for a subject's SL, each epoch
     - 1.08 s
     - of processor time, 10% of it on the calling thread. It uploads 1.06 × the input, and downloads 0.51 × the result.
   * - The host's work for a subject's SL, averaged
     - 488 ms
     - of processor time, 20% of it on the calling thread. It uploads 1.06 × the input, and downloads 1.57 × the result.
   * - Instructions for SL's mask of one instant, on sm_75
     - 1,749
     - with those for close calls, and 85 for each further round of the search
   * - Instructions for SL's mask of one instant, on sm_80
     - 1,660
     - with those for close calls, and 72 for each further round of the search
   * - Instructions for SL's mask of one instant, on sm_90
     - 1,669
     - with those for close calls, and 73 for each further round of the search
