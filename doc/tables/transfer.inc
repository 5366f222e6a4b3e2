.. list-table::
   :header-rows: 1

   * -
     - A → B
     - B → A
     - Epochs with A → B larger
     - Significant
     - With ``"reversed"``
   * - Unrelated
     - -0.006
     - -0.007
     - 50%
     - Neither
     - Neither
   * - A drives B
     - 0.051
     - -0.012
     - 96%
     - A → B
     - A → B
   * - A drives B half as strongly
     - 0.015
     - -0.011
     - 71%
     - A → B
     - Neither
   * - A drives B, 8-13 Hz
     - -0.015
     - -0.023
     - 68%
     - A → B
     - A → B
   * - The same, 8-13 Hz, with ``decim``
     - 0.012
     - -0.003
     - 75%
     - A → B
     - A → B
   * - A drives B, resampled to 1024 Hz
     - -0.068
     - -0.061
     - 32%
     - Neither
     - Neither
   * - The same, with ``decim=8``
     - 0.051
     - -0.012
     - 96%
     - A → B
     - A → B
   * - Unrelated, 8-13 Hz
     - -0.024
     - -0.029
     - 57%
     - Neither
     - Neither
   * - One source in both at once, alike
     - 0.001
     - 0.011
     - 32%
     - Neither
     - Neither
   * - One source in both at once, clearer in A
     - 0.018
     - 0.010
     - 64%
     - A → B †
     - Neither
   * - One source in both at once, with white noise in B
     - 0.072
     - -0.006
     - 100%
     - A → B †
     - Neither
   * - A drives B, and each leaks into the other
     - 0.056
     - 0.020
     - 89%
     - A → B and B → A †
     - A → B
   * - A third drives A after 1 sample, and B after 4
     - 0.041
     - -0.002
     - 89%
     - A → B
     - A → B
