"""Who dies? The `futures` of the `models` give `hazards`, and those give `deaths`."""
