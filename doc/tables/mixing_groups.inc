.. list-table::
   :header-rows: 1

   * - The first group has
     - Above ``"trials"``: SL / PLV
     - Above ``"zero_lag"``: SL / PLV
     - ``orthogonalize``: SL / PLV
   * - A source twice as strong (gaussian)
     - 42.1% / 47.4%
     - 0.1% / 0.1%
     - 0.1% / 0.1%
   * - A source twice as strong (drifting)
     - 38.5% / 32.9%
     - 0.1% / 0.1%
     - 0.0% / 0.0%
   * - A source twice as strong (real)
     - 37.5% / 37.5%
     - 0.0% / 0.2%
     - 0.0% / 0.0%
   * - A source twice as strong (bursty)
     - 37.9% / 33.8%
     - 0.7% / 4.3%
     - 0.1% / 0.0%
   * - A lagged link: studies that find it
     - 100.0% / 100.0%
     - 100.0% / 100.0%
     - 100.0% / 100.0%
