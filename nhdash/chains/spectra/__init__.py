"""The eigenvalues and states of finite chains, with errors."""
