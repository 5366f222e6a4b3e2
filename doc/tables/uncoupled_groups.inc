.. list-table::
   :header-rows: 1

   * - Against a strong rhythm
     - SL
     - With ``decim``
     - With ``above_chance`` too
   * - Pink noise
     - 100%
     - 14%
     - 0%
   * - Weak rhythm
     - 100%
     - 0%
     - 0%
   * - Evoked response
     - 0%
     - 38%
     - 0%
   * - Strangers' EEG
     - 100%
     - 6%
     - 0%
