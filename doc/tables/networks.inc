.. list-table::
   :header-rows: 1

   * -
     - Links found
     - Delay within a sample
     - False links
     - Largest false one
     - No links: targets with one
     - A squared link found
   * - Multivariate, by default
     - 98%
     - 100%
     - 0.4
     - 0.034
     - 0.8%
     - 10 of 10
   * - Multivariate, Gaussian
     - 100%
     - 100%
     - 0.6
     - 0.003
     - 4.2%
     - 1 of 10
   * - Pairwise, Gaussian, with ``"max"``
     - 100%
     -
     - 6.3
     - 0.216
     - 0.0%
     - 1 of 10
