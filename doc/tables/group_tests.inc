.. list-table::
   :header-rows: 1

   * -
     - ``"fdr"``
     - ``"max"``
     - ``"nbs"``
   * - 15 against 15
     - 4.4% / 82%
     - 5.6% / 50%
     - 3.4% / 91%
   * - 15 pairs
     - 6.2% / 57%
     - 6.0% / 36%
     - 3.4% / 88%
   * - 10, 15 and 20
     - 6.4% / 59%
     - 6.2% / 32%
     - 3.0% / 78%
   * - 10 against 30, twice the SD
     - 8.8% / 2%
     - 10.8% / 4%
     - 5.8% / 19%
   * - The same, Welch's ``ttest``
     - 8.4% / 4%
     - 10.8% / 4%
     - 5.8% / 19%
   * - 15 against 15, ``ttest``
     - 6.2% / 80%
     - 5.6% / 50%
     - 3.4% / 91%
   * - 15 against 15, ``wilcoxon``
     - 2.2% / 72%
     - 5.6% / 47%
     - 3.8% / 89%
   * - 10, 15 and 20, ``kruskal``
     - 1.4% / 49%
     - 5.4% / 36%
     - 3.0% / 77%
   * - ``glm``: group, confounded with age
     - 5.2% / 51%
     - 5.4% / 32%
     - 2.0% / 79%
   * - The same, two bad channels each
     - 6.6% / 33%
     - 6.4% / 20%
     - 3.6% / 62%
   * - ``glm``, mixed 2 × 3: group
     - 5.6% / 46%
     - 6.0% / 29%
     - 4.6% / 79%
   * - The same: time
     - 6.2% / 94%
     - 3.6% / 80%
     - 3.6% / 98%
   * - The same: group × time
     - 6.8% / 92%
     - 4.6% / 73%
     - 2.4% / 97%
   * - The same: time, the last with three times the SD
     - 6.2% / 3%
     - 4.0% / 2%
     - 2.2% / 22%
