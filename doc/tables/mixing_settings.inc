.. list-table::
   :header-rows: 1

   * -
     - SL, ``"zero_lag"``
     - PLV, ``"zero_lag"``
     - SL, ``"linear"``
     - PLV, ``"linear"``
   * - Epochs of 1 s
     - 5.2% / 5%
     - 4.7% / 0%
     - 4.6% / 0%
     - 3.8% / 5%
   * - The same, filtered before they are cut
     - 4.8% / 0%
     - 4.9% / 5%
     - 4.8% / 5%
     - 3.8% / 5%
   * - The same, drifting, with an evoked response
     - 5.1% / 10%
     - 9.1% / 5%
     - 5.2% / 0%
     - 8.5% / 20%
   * - Epochs of 4 s with an evoked response
     - 4.8% / 0%
     - 5.2% / 0%
     - 4.3% / 15%
     - 4.7% / 0%
   * - A Raw of 60 s, drifting
     - 4.2% / 5%
     - 5.5% / 5%
     - 3.9% / 0%
     - 5.7% / 5%
   * - 64 sensors
     - 5.1% / 0%
     - 5.8% / 10%
     - 4.5% / 5%
     - 5.3% / 5%
   * - Source estimates
     - 5.5% / 0%
     - 6.0% / 5%
     - 4.8% / 0%
     - 5.5% / 0%
