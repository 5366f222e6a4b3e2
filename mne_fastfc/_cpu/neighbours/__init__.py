"""Measures of nearest neighbours: generalized synchronization, and information.

Generalized synchronization (``gs``) takes a run of instants at a time:

1. ``nearest`` finds each signal's neighbours, or ``boxes`` does so in a long signal of a band.
2. ``conditioned`` measures, in each seed, the distances to each target's neighbours (S, H, N, M).
3. ``ranks`` looks up their ranks (L), after ``sorting`` all candidates. Both steps hold many seeds
   in one vector (``tiles``). For few seeds, ``few_ranks`` counts them with a histogram instead.

Mutual information (``mi``) counts the samples that are nearer than the k-th neighbour of a pair:
``mi_scan`` for scalar samples, ``mi_rows`` for delay vectors, whose distances go into ``buckets``.
Transfer entropy (``te``) ``counts`` in three spaces, with the seeds in ``tiles``. The rows to count
come from a sweep (``te_rows``), or from a tree of any condition (``cmi``). The tree serves long
signals (``te_tree``) and the search for a network (``information.kraskov``).
"""
