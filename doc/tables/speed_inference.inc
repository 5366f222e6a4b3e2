.. list-table::
   :widths: 45 13 42

   * - ``glm`` of ``rt``, 40 people × 200 trials × 64 channels
     - 1.56 s
     - 40 MB beyond the results; 638 MB in all
   * - ``glm`` of ``group``, 40 people × 200 trials × 64 channels
     - 1.91 s
     - 34 MB beyond the results; 633 MB in all
   * - Clusters, 30 people × 64 sensors × 100 times
     - 269 ms
     - 5.5 × as fast as MNE (1.47 s)
   * - ``compare_spans``, 64 channels × 900 windows
     - 506 ms
     -
   * - ``estimate_delay``, 30 epochs × 32 channels × 13 delays
     - 1.15 s
     - the maps take 1.27 s
