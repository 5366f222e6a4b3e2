"""One file per measure. Import the measures from :mod:`mne_fastfc`; these paths are private."""
