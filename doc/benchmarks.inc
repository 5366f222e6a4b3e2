Measured on 2 cores (Intel(R) Xeon(R) Processor @ 2.00GHz with AVX-512), under Linux, Python 3.11.7 and Numba 0.68.1.

Synchronization likelihood
~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 148 channels × 50,863 samples (Rosales et al.)
     - 3.5 s
     - 13.1 × as fast as ``fsl`` (46.1 s)
   * - The same, compiled for AVX2 only
     - 3.75 s
     - 12.3 × as fast as ``fsl`` (46.1 s)
   * - The same, on two threads
     - 2.97 s
     - 2.0 × as fast as one thread (5.93 s)
   * - The same, memory
     - 36 MB
     - beyond the input
   * - 8-13 Hz, 20 epochs × 64 × 4 s at 1 kHz, ``decim="auto"``
     - 246 ms
     - 6.1 × as fast as without (1.5 s)
   * - 32 × 20,000, binary
     - 384 ms
     - 0.6 × as fast as continuous data (247 ms)
   * - 32 × 20,000, 17 levels
     - 279 ms
     - 0.9 × as fast as continuous data (247 ms)
   * - 32 × 20,000, 80 % flat
     - 280 ms
     - 0.9 × as fast as continuous data (247 ms)
   * - 64 × 50,000, a Raw on disk
     - 1.04 s
     - 23 MB in all
   * - 64 × 500,000, a Raw on disk
     - 11.6 s
     - 25 MB in all
   * - First call ever, which compiles
     - 8.87 s
     - 938 ms in later processes

Time-shifted and streaming SL
~~~~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 20 epochs × 8 channels × 612 samples, 61 delays (47 million cells)
     - 229 ms
     - 3.3 × the time of ``np.ones`` (68.9 ms)
   * - The same, memory
     - 29 MB
     - beyond the result
   * - The same, mean of 20 epochs
     - 28 MB
     - beyond the result
   * - The same, mean of 200 epochs
     - 28 MB
     - beyond the result
   * - ``SLStream``, 306 channels, one chunk of 100 samples
     - 17.5 ms
     - 5.7 × real time at 1 kHz
   * - Hs at every instant, 64 channels × 10,000 samples
     - 548 ms
     -

Cross entropies
~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 49 epochs × 148 channels × 1024 samples (Martínez-Zarzuela et al.)
     - 3.71 s
     - 56.4 × as fast as ``xapen`` (209 s)
   * - The same, dim 2
     - 18.7 s
     - 4.5 × the time of dim 1
   * - The same, memory
     - 26 MB
     - beyond input and result
   * - 50 channels × 8192 samples
     - 331 ms
     - 89.9 × as fast as ``xapen`` (29.8 s)
   * - 2 channels × 1024 samples
     - 5.93 ms
     - 0.2 × as fast as ``xapen`` (1.16 ms)
   * - 2 channels × 100,000 samples
     - 180 ms
     - 48.5 × as fast as ``xapen`` (8.72 s)
   * - The same, memory with dim 2
     - 68 MB
     - beyond the input
   * - One pair of 1024 samples
     - 7.01 ms
     - 25.8 × as fast as EntropyHub (181 ms)

The FastFC measures, at 64 channels × 1000 samples
~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - S, H, M and L (dim 3, lag 2, k 4, theiler 20)
     - 322 ms
     - 16.6 × as fast as ``gs`` (5.33 s)
   * - S, H and M (dim 3, lag 2, k 4, theiler 20)
     - 83.2 ms
     - 65.5 × as fast as ``gs`` (5.45 s)
   * - MI, dim 1, k 4
     - 234 ms
     - 106 × as fast as scikit-learn (24.9 s)
   * - MI, dim 3
     - 571 ms
     - 2.5 × the time of dim 1
   * - PLV and PLI, 20 epochs
     - 81.3 ms
     - 93.7 × as fast as ``spectral_connectivity_time`` (7.62 s)
   * - wPLI and ImC, 20 epochs
     - 63.5 ms
     - 1.2 × as fast as PLV and PLI (75.8 ms)
   * - ``zero_phase_filter``, 200 taps
     - 4.14 ms
     - 8.6 × as fast as ``filtfilt`` (35.7 ms)
   * - GS with L on 128 × 10,000, memory
     - 68 MB
     - beyond the input
   * - MI on 128 × 10,000, memory
     - 68 MB
     - beyond the input

Graphs and statistics
~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - ``betweenness``, 306 nodes, dense
     - 24.9 ms
     - 7.3 × as fast as networkit (182 ms)
   * - ``shortest_paths``, 306 nodes, dense
     - 8.8 ms
     - 7.8 × as fast as SciPy (68.2 ms)
   * - ``clustering``, 306 nodes, dense
     - 4.88 ms
     - 1.3 × as fast as bctpy (6.54 ms)
   * - ``betweenness``, 1000 nodes, dense
     - 543 ms
     - 11.9 × as fast as networkit (6.45 s)
   * - ``shortest_paths``, 1000 nodes, dense
     - 250 ms
     - 9.1 × as fast as SciPy (2.28 s)
   * - ``clustering``, 1000 nodes, dense
     - 66.4 ms
     - 2.5 × as fast as bctpy (167 ms)
   * - ``betweenness``, 4000 nodes
     - 27.9 s
     - one run
   * - ``shortest_paths``, 4000 nodes
     - 9.8 s
     - one run
   * - ``clustering``, 4000 nodes
     - 2.88 s
     - one run
   * - ``betweenness``, 1000 nodes, memory
     - 54 MB
     - beyond the input
   * - 1000 permutations, 148 channels, 100 epochs, ``"max"``
     - 635 ms
     -

One window in real time
~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 64 × 1000: eleven indices (all above but time-shifted SL), four graph metrics on each
     - 807 ms
     - 673 ms without the graph metrics
   * - 306 × 1000: SL and PLV, four graph metrics on each
     - 330 ms
     - 244 ms without the graph metrics
   * - The overhead of a call (PLV, 2 × 100)
     - 3.61 ms
     -

Growth with channels and samples
~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :header-rows: 1

   * - Channels × samples
     - 16 × 1,000
     - 64 × 1,000
     - 256 × 1,000
     - 16 × 4,000
     - 16 × 16,000
   * - SL
     - 15 ms
     - 38.2 ms
     - 156 ms
     - 40 ms
     - 121 ms
   * - Cross-ApEn
     - 14.6 ms
     - 52.6 ms
     - 421 ms
     - 33.3 ms
     - 131 ms
   * - L
     - 61.6 ms
     - 223 ms
     - 807 ms
     - 1.04 s
     - 16.8 s
   * - MI
     - 22 ms
     - 227 ms
     - 2.72 s
     - 110 ms
     - 529 ms
   * - PLV
     - 3.52 ms
     - 9.43 ms
     - 35.4 ms
     - 7.33 ms
     - 15 ms
