"""From plans to tasks, and onto threads, a cluster or the GPU."""
