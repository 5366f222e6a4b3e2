"""The statistics: of groups, of least squares and of repeated measures, and their assumptions."""
