.. list-table::
   :widths: 45 13 42

   * - ``betweenness``, 306 nodes, dense
     - 15.9 ms
     - 8.6 × as fast as networkit (137 ms)
   * - ``shortest_paths``, 306 nodes, dense
     - 4.35 ms
     - 5.5 × as fast as SciPy (24.1 ms)
   * - ``clustering``, 306 nodes, dense
     - 3.63 ms
     - 1.2 × as fast as bctpy (4.49 ms)
   * - ``betweenness``, 1000 nodes, dense
     - 284 ms
     - 8.8 × as fast as networkit (2.5 s)
   * - ``shortest_paths``, 1000 nodes, dense
     - 115 ms
     - 6.5 × as fast as SciPy (751 ms)
   * - ``clustering``, 1000 nodes, dense
     - 49.6 ms
     - 2.2 × as fast as bctpy (111 ms)
   * - ``betweenness``, 1000 nodes, memory
     - 53 MB
     - beyond the input
   * - 1000 permutations, 148 channels, 100 epochs, ``"max"``
     - 223 ms
     -
   * - ``glm``, group + age, 60 subjects × 306 nodes, 5000 permutations, ``"max"``
     - 3.14 s
     - 12.1 × as fast as nilearn (38 s)
   * - The same, with three bad channels in each subject
     - 5.59 s
     - 1.8 × the time without
   * - The same, memory
     - 176 MB
     - beyond the input
   * - ``"tfce"``, 20 against 20, 64 nodes, 1000 permutations
     - 110 ms
     - 27.1 × as fast as tfnbs with its ten heights (2.98 s)
   * - ``"tfce"``, 20 against 20, 306 nodes, 1000 permutations
     - 2.67 s
     - 5.6 × as fast as tfnbs with its ten heights (15 s)
