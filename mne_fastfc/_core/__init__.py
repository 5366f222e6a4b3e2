"""What every measure shares: input, scheduling and results."""
