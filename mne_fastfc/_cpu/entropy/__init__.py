"""The cross entropies."""
