.. list-table::
   :widths: 45 13 42

   * - ``betweenness``, 306 nodes, dense
     - 16.5 ms
     - 8.4 × as fast as networkit (139 ms)
   * - ``shortest_paths``, 306 nodes, dense
     - 4.68 ms
     - 5.6 × as fast as SciPy (26.2 ms)
   * - ``clustering``, 306 nodes, dense
     - 5.21 ms
     - 1.1 × as fast as bctpy (5.92 ms)
   * - ``betweenness``, 1000 nodes, dense
     - 283 ms
     - 9.0 × as fast as networkit (2.54 s)
   * - ``shortest_paths``, 1000 nodes, dense
     - 104 ms
     - 7.5 × as fast as SciPy (778 ms)
   * - ``clustering``, 1000 nodes, dense
     - 45.4 ms
     - 2.0 × as fast as bctpy (88.9 ms)
   * - ``betweenness``, 1000 nodes, memory
     - 53 MB
     - beyond the input
   * - 1000 permutations, 148 channels, 100 epochs, ``"max"``
     - 215 ms
     -
   * - ``glm``, group + age, 60 subjects × 306 nodes, 5000 permutations, ``"max"``
     - 3.31 s
     - 6.9 × as fast as nilearn (22.9 s)
   * - The same, with three bad channels in each subject
     - 6 s
     - 1.6 × the time without
   * - The same, memory
     - 160 MB
     - beyond the input
   * - ``"tfce"``, 20 against 20, 64 nodes, 1000 permutations
     - 136 ms
     - 7.0 × as fast as tfnbs with its ten heights (953 ms)
   * - ``"tfce"``, 20 against 20, 306 nodes, 1000 permutations
     - 2.55 s
     - 5.3 × as fast as tfnbs with its ten heights (13.6 s)
