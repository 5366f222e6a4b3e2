"""From any data and the shared arguments to checked pieces of float64."""
