"""Measures of phases and amplitudes.

``centring`` removes each signal's mean and unit. Then ``hilbert``, with ``transform``, makes unit
phasors and sums their products (PLV, PLI), or ``spectra`` does so for the spectra of segments
(wPLI, ImC). Where all pairs of PLV or ImC are wanted, ``products`` leaves the sums to BLAS.
``envelope`` correlates Hilbert amplitudes, and ``correlation`` the signals themselves.
"""
