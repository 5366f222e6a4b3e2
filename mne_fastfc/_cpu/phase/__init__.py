"""Phase indices and envelopes."""
