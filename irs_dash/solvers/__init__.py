"""One file per algorithm, each over a batch of draws."""
