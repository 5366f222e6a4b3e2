"""SL and its time shifts."""
