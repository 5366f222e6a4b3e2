"""Measures of phases and amplitudes.

``centring`` removes each signal's mean and unit. Then ``hilbert`` makes unit phasors and sums their
products (PLV, PLI), or ``spectra`` does so for the spectra of segments (wPLI, ImC). ``envelope``
correlates Hilbert amplitudes, and ``correlation`` the signals themselves.
"""
