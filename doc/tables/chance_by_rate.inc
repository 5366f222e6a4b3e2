.. list-table::
   :header-rows: 1

   * -
     - 250 Hz
     - 500 Hz
     - 1000 Hz
     - 2000 Hz
   * - ``decim=None``
     - 0.0793
     - 0.0907
     - 0.1017
     - 0.1110
   * - ``decim='auto'``
     - 0.0603
     - 0.0603
     - 0.0603
     - 0.0603
