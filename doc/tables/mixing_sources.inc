.. list-table::
   :header-rows: 1

   * - Sources
     - Surrogates
     - SL
     - L
     - MI
     - PLV
   * - Gaussian
     - ``"zero_lag"``
     - 5.5% / 6%
     - 5.9% / 14%
     - 5.9% / 0%
     - 6.1% / 2%
   * - Gaussian
     - ``"linear"``
     - 4.6% / 8%
     - 4.6% / 2%
     - 6.0% / 4%
     - 4.9% / 2%
   * - Drifting
     - ``"zero_lag"``
     - 4.7% / 4%
     - 5.3% / 0%
     - 5.8% / 4%
     - 5.5% / 4%
   * - Drifting
     - ``"linear"``
     - 4.9% / 2%
     - 5.6% / 6%
     - 5.9% / 8%
     - 5.1% / 4%
   * - Real
     - ``"zero_lag"``
     - 4.9% / 6%
     - 5.3% / 8%
     - 5.7% / 8%
     - 5.1% / 10%
   * - Real
     - ``"linear"``
     - 5.1% / 8%
     - 5.5% / 6%
     - 5.5% / 6%
     - 5.8% / 4%
   * - These three together
     - ``"zero_lag"``
     - 5.0% / 5%
     - 5.5% / 7%
     - 5.8% / 4%
     - 5.6% / 5%
   * - These three together
     - ``"linear"``
     - 4.9% / 6%
     - 5.2% / 5%
     - 5.8% / 6%
     - 5.3% / 3%
   * - Bursty
     - ``"zero_lag"``
     - 7.4% / 18%
     - 11.0% / 34%
     - 13.7% / 52%
     - 5.1% / 18%
   * - Bursty
     - ``"linear"``
     - 7.5% / 16%
     - 14.5% / 52%
     - 13.9% / 52%
     - 6.0% / 32%
