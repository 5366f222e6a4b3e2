.. list-table::
   :header-rows: 1

   * -
     - Studies with a finding, of 30
     - Findings that hold
     - Studies in which all are doubtful
     - The run is named
   * - Real, 12 and 12; one link in all of a group
     - 8
     - 0 %
     - 100 %
     - 0 %
   * - Simulated, 24 and 24; one link in all of a group
     - 3
     - 0 %
     - 100 %
     - 0 %
   * - Simulated, 24 and 24; a wave in all of a group
     - 30
     - 0 %
     - 100 %
     - 0 %
   * - Simulated, 24 and 24; a wave in a run of 8
     - 30
     - 2 %
     - 93 %
     - 100 %
   * - Simulated, 15 and 15; a wave in a run of 5
     - 30
     - 2 %
     - 90 %
     - 100 %
   * - Real, 12 and 12; a wave in a run of 5
     - 29
     - 53 %
     - 41 %
     - 7 %
