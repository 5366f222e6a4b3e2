.. list-table::
   :header-rows: 1

   * -
     - Recordings called skewed, of 24
     - Largest error, six pooled
   * - No skew
     - 0
     -
   * - No skew, average reference
     - 0
     -
   * - A true link with a lag of 20 ms
     - 0
     -
   * - A true link with a lag of 6 ms
     - 0
     -
   * - A travelling alpha wave
     - 0
     -
   * - Delays over 2 ms
     - 24
     - 0.24 ms
   * - Delays over 8 ms
     - 24
     - 0.24 ms
   * - Delays over 8 ms, average reference
     - 24
     - 0.39 ms
