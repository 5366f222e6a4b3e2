.. list-table::
   :header-rows: 1

   * - Link
     - Surrogates
     - SL
     - L
     - MI
     - PLV
   * - Lagged
     - ``"zero_lag"``
     - 95%
     - 100%
     - 0%
     - 100%
   * - Lagged
     - ``"linear"``
     - 0%
     - 5%
     - 0%
     - 0%
   * - Squared
     - ``"zero_lag"``
     - 100%
     - 100%
     - 100%
     - 5%
   * - Squared
     - ``"linear"``
     - 100%
     - 100%
     - 100%
     - 5%
   * - Envelope
     - ``"zero_lag"``
     - 35%
     - 65%
     - 30%
     - 5%
   * - Envelope
     - ``"linear"``
     - 25%
     - 50%
     - 35%
     - 0%
