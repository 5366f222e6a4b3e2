"""The cross entropies.

1. ``matches`` sorts the samples of all seeds together, and runs the steps below for each target.
2. ``cells`` cuts the value axis where a sample begins or ceases to match one of the target's.
3. ``sweeps`` walks through the sorted samples, and counts each template's matches.

For many short signals and templates of one sample, ``strips`` takes the place of the last two.
For long signals and longer templates, ``grid`` does.
"""
