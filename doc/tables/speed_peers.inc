.. list-table::
   :widths: 45 13 42

   * - SL, 148 channels × 50,863 samples (Rosales et al.)
     - 1.15 s
     - 20.9 × as fast as ``fsl`` (24 s)
   * - The same, on two threads
     - 1.13 s
     - 2.1 × as fast as one thread (2.32 s)
   * - Time-shifted SL, 20 epochs × 8 × 612, 61 delays (Zhao et al.)
     - 85.7 ms
     - 3.7 × the time to fill its result with ones
   * - Cross-ApEn, 49 epochs × 148 × 1024 (Martínez-Zarzuela et al.)
     - 1.29 s
     - 62.6 × as fast as ``xapen``, scaled from 7 epochs (80.6 s)
   * - Cross-ApEn, one pair of 1024 samples
     - 2 ms
     - 26.6 × as fast as EntropyHub (53.3 ms)
   * - S, H, M and L, 64 × 1000 (García-Prieto et al.)
     - 175 ms
     - 16.4 × as fast as ``gs`` (2.86 s)
   * - MI, 64 × 1000
     - 141 ms
     - 96.9 × as fast as JIDT, scaled from 63 pairs (13.7 s)
   * - TE, 64 × 1000
     - 261 ms
     - 456 × as fast as JIDT, scaled from 63 pairs (119 s)
   * - TE with ``dim=1``, 64 × 1000
     - 234 ms
     - 127 × as fast as JIDT, scaled from 63 pairs (29.7 s)
   * - TE, 8 × 40,000
     - 4.22 s
     - 44 × the time of a tenth of the samples
   * - PLV, 20 epochs × 64 × 1000, one thread
     - 19.9 ms
     - 1.4 × as fast as a script over BLAS (27.4 ms)
   * - PLV, 20 epochs × 306 × 1000, one thread
     - 197 ms
     - 1.4 × as fast as a script over BLAS (276 ms)
   * - PLI, 20 epochs × 64 × 1000
     - 30.5 ms
     - 6.7 × as fast as HyPyP (203 ms)
   * - ``zero_phase_filter``, 64 × 1000, 200 taps
     - 1.73 ms
     - 10.9 × as fast as ``filtfilt`` (18.8 ms)
   * - Envelope correlation, 8 epochs × 40 × 1000
     - 14.7 ms
     - 8.8 × as fast as mne-connectivity (130 ms)
   * - wSMI, 8 epochs × 40 × 1000
     - 7.39 ms
     - 102 × as fast as mne-connectivity (752 ms)
