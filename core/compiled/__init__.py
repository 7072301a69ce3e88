"""How are kernels built? It knows nothing of pensions.

Declare them with `jit` and `tape`, over the rows of `lanes`, with `fastmath` and `random`.
"""
