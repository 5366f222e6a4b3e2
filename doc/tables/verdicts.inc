.. list-table::
   :header-rows: 1

   * -
     - Studies with a finding, of 30
     - Findings that hold
     - Studies in which all are doubtful
     - The run is named
   * - Real, 12 and 12; a link in all of a group
     - 30
     - 99 %
     - 0 %
     - 0 %
   * - Real, 12 and 12; a wave in all of a group
     - 30
     - 46 %
     - 53 %
     - 0 %
   * - Simulated, 24 and 24; a wave in all of a group
     - 30
     - 100 %
     - 0 %
     - 0 %
   * - Simulated, 24 and 24; a wave in a run of 8
     - 30
     - 2 %
     - 93 %
     - 100 %
   * - Simulated, 15 and 15; a wave in a run of 5
     - 30
     - 2 %
     - 93 %
     - 100 %
   * - Real, 12 and 12; a wave in a run of 5
     - 30
     - 54 %
     - 40 %
     - 7 %
