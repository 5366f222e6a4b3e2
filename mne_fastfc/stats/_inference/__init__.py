"""From a statistic to p-values: the draws, the corrections and the clusters."""
