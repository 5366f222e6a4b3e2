"""Which files there are, and the one way to open one."""
