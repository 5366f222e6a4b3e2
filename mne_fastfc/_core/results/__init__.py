"""From finished blocks to mne-connectivity's results, and from those to labelled arrays."""
