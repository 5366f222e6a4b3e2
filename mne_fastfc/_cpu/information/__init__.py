"""Information beyond that of nearest neighbours in one pair.

``copula`` makes signals normal by their ranks, and ``gaussian`` takes MI and TE from their
covariances. ``greedy`` chooses the terms that tell of a target, asking either ``kraskov`` or
``regression`` for their information. ``phase_bins`` counts the histograms of phase TE, and
``symbols`` those of symbolic MI.
"""
