"""Every other chain: models, the spectra of finite chains, and γ over the complex plane."""
