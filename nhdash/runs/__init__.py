"""Work over time: the shared pool, caches, checkpoints and clusters."""
