"""The simulation: random numbers, market, deaths and pool kernels, and the batch runner."""
