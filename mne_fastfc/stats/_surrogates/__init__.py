"""Data that lacks one kind of coupling, and a measure's values on it."""
