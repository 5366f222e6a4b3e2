"""From sensors to regions of the head."""
