"""GS and MI."""
