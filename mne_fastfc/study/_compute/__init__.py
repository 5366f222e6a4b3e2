"""From one recording to its stored results."""
