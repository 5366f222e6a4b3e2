Measured on 2 cores (Intel(R) Xeon(R) Processor @ 2.00GHz with AVX-512), under Linux, Python 3.11.7 and Numba 0.68.1.

Synchronization likelihood
~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 148 channels × 50,863 samples (Rosales et al.)
     - 3.45 s
     - 16.3 × as fast as ``fsl`` (56.2 s)
   * - The same, compiled for AVX2 only
     - 4.13 s
     - 13.6 × as fast as ``fsl`` (56.2 s)
   * - The same, on two threads
     - 3.55 s
     - 1.9 × as fast as one thread (6.65 s)
   * - The same, memory
     - 33 MB
     - beyond the input
   * - 32 × 20,000, binary
     - 244 ms
     - 0.8 × as fast as continuous data (201 ms)
   * - 32 × 20,000, 17 levels
     - 233 ms
     - 0.9 × as fast as continuous data (201 ms)
   * - 32 × 20,000, 80 % flat
     - 159 ms
     - 1.3 × as fast as continuous data (201 ms)
   * - 64 × 50,000, a Raw on disk
     - 1.1 s
     - 20 MB in all
   * - 64 × 500,000, a Raw on disk
     - 9.87 s
     - 25 MB in all
   * - First call ever, which compiles
     - 9.21 s
     - 1.27 s in later processes

Time-shifted and streaming SL
~~~~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 20 epochs × 8 channels × 612 samples, 61 delays (47 million cells)
     - 234 ms
     - 3.5 × the time of ``np.ones`` (67.1 ms)
   * - The same, memory
     - 31 MB
     - beyond the result
   * - The same, mean of 20 epochs
     - 24 MB
     - beyond the result
   * - The same, mean of 200 epochs
     - 29 MB
     - beyond the result
   * - ``SLStream``, 306 channels, one chunk of 100 samples
     - 21.4 ms
     - 4.7 × real time at 1 kHz
   * - Hs at every instant, 64 channels × 10,000 samples
     - 679 ms
     -

Cross entropies
~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 49 epochs × 148 channels × 1024 samples (Martínez-Zarzuela et al.)
     - 5.41 s
     - 50.6 × as fast as ``xapen`` (273 s)
   * - The same, dim 2
     - 19.4 s
     - 4.0 × the time of dim 1
   * - The same, memory
     - 27 MB
     - beyond input and result
   * - 50 channels × 8192 samples
     - 289 ms
     - 117 × as fast as ``xapen`` (33.7 s)
   * - 2 channels × 1024 samples
     - 3.07 ms
     - 0.3 × as fast as ``xapen`` (0.804 ms)
   * - 2 channels × 100,000 samples
     - 151 ms
     - 62.5 × as fast as ``xapen`` (9.41 s)
   * - The same, memory with dim 2
     - 68 MB
     - beyond the input
   * - One pair of 1024 samples
     - 3.74 ms
     - 34.0 × as fast as EntropyHub (127 ms)

The FastFC measures, at 64 channels × 1000 samples
~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - S, H, M and L (dim 3, lag 2, k 4, theiler 20)
     - 355 ms
     - 15.5 × as fast as ``gs`` (5.5 s)
   * - S, H and M (dim 3, lag 2, k 4, theiler 20)
     - 91.1 ms
     - 49.9 × as fast as ``gs`` (4.54 s)
   * - MI, dim 1, k 4
     - 222 ms
     - 111 × as fast as scikit-learn (24.6 s)
   * - MI, dim 3
     - 659 ms
     - 2.6 × the time of dim 1
   * - PLV and PLI, 20 epochs
     - 68.4 ms
     - 96.7 × as fast as ``spectral_connectivity_time`` (6.61 s)
   * - wPLI and ImC, 20 epochs
     - 61.7 ms
     - 1.2 × as fast as PLV and PLI (71.6 ms)
   * - ``zero_phase_filter``, 200 taps
     - 2.77 ms
     - 9.4 × as fast as ``filtfilt`` (26 ms)
   * - GS with L on 128 × 10,000, memory
     - 80 MB
     - beyond the input
   * - MI on 128 × 10,000, memory
     - 63 MB
     - beyond the input

Graphs and statistics
~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - ``betweenness``, 306 nodes, dense
     - 25.3 ms
     - 9.1 × as fast as networkit (231 ms)
   * - ``shortest_paths``, 306 nodes, dense
     - 8.21 ms
     - 9.8 × as fast as SciPy (80.1 ms)
   * - ``clustering``, 306 nodes, dense
     - 3.97 ms
     - 1.2 × as fast as bctpy (4.79 ms)
   * - ``betweenness``, 1000 nodes, dense
     - 475 ms
     - 12.0 × as fast as networkit (5.7 s)
   * - ``shortest_paths``, 1000 nodes, dense
     - 220 ms
     - 7.4 × as fast as SciPy (1.62 s)
   * - ``clustering``, 1000 nodes, dense
     - 44.4 ms
     - 2.2 × as fast as bctpy (98.2 ms)
   * - ``betweenness``, 4000 nodes
     - 25.4 s
     - one run
   * - ``shortest_paths``, 4000 nodes
     - 9.1 s
     - one run
   * - ``clustering``, 4000 nodes
     - 1.78 s
     - one run
   * - ``betweenness``, 1000 nodes, memory
     - 54 MB
     - beyond the input
   * - 1000 permutations, 148 channels, 100 epochs, ``"max"``
     - 463 ms
     -

One window in real time
~~~~~~~~~~~~~~~~~~~~~~~

.. list-table::
   :widths: 45 13 42

   * - 64 × 1000: eleven indices (all above but time-shifted SL), four graph metrics on each
     - 882 ms
     - 773 ms without the graph metrics
   * - 306 × 1000: SL and PLV, four graph metrics on each
     - 387 ms
     - 307 ms without the graph metrics
   * - The overhead of a call (PLV, 2 × 100)
     - 3.69 ms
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
     - 18.1 ms
     - 36.9 ms
     - 162 ms
     - 31.4 ms
     - 97.7 ms
   * - Cross-ApEn
     - 13.9 ms
     - 55.6 ms
     - 464 ms
     - 29.9 ms
     - 122 ms
   * - L
     - 80.8 ms
     - 313 ms
     - 3.01 s
     - 943 ms
     - 17.3 s
   * - MI
     - 19.1 ms
     - 209 ms
     - 2.63 s
     - 121 ms
     - 550 ms
   * - PLV
     - 2.57 ms
     - 7.94 ms
     - 30.4 ms
     - 4.37 ms
     - 19.3 ms
