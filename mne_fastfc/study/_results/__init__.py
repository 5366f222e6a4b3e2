"""From the stored results to observations, tests and tables."""
