"""Monte-Carlo sweeps and robustness checks."""
