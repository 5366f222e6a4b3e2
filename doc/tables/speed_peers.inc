.. list-table::
   :widths: 45 13 42

   * - SL, 148 channels × 50,863 samples (Rosales et al.)
     - 1.19 s
     - 20.9 × as fast as ``fsl`` (24.8 s)
   * - The same, on two threads
     - 1.11 s
     - 1.9 × as fast as one thread (2.1 s)
   * - Time-shifted SL, 20 epochs × 8 × 612, 61 delays (Zhao et al.)
     - 97.5 ms
     - 4.2 × the time to fill its result with ones
   * - Cross-ApEn, 49 epochs × 148 × 1024 (Martínez-Zarzuela et al.)
     - 1.89 s
     - 42.0 × as fast as ``xapen``, scaled from 7 epochs (79.4 s)
   * - Cross-ApEn, one pair of 1024 samples
     - 2.12 ms
     - 25.4 × as fast as EntropyHub (54 ms)
   * - S, H, M and L, 64 × 1000 (García-Prieto et al.)
     - 143 ms
     - 16.9 × as fast as ``gs`` (2.41 s)
   * - MI, 64 × 1000
     - 102 ms
     - 137 × as fast as JIDT, scaled from 63 pairs (14.1 s)
   * - TE, 64 × 1000
     - 227 ms
     - 595 × as fast as JIDT, scaled from 63 pairs (2.25 min)
   * - TE with ``dim=1``, 64 × 1000
     - 189 ms
     - 186 × as fast as JIDT, scaled from 63 pairs (35.2 s)
   * - TE, 8 × 40,000
     - 4.29 s
     - 34 × the time of a tenth of the samples
   * - PLV, 20 epochs × 64 × 1000, one thread
     - 21 ms
     - 1.4 × as fast as a script over BLAS (28.4 ms)
   * - PLV, 20 epochs × 306 × 1000, one thread
     - 210 ms
     - 1.4 × as fast as a script over BLAS (289 ms)
   * - PLI, 20 epochs × 64 × 1000
     - 24.4 ms
     - 7.9 × as fast as HyPyP (192 ms)
   * - ``zero_phase_filter``, 64 × 1000, 200 taps
     - 1.18 ms
     - 9.5 × as fast as ``filtfilt`` (11.2 ms)
