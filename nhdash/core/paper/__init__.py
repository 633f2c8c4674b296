"""The paper's own methods: its grid, its Monte Carlo, its series and its fits."""
