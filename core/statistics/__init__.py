"""How do batches of paths become figures with intervals? It knows nothing of pensions.

`distribution`, `means` and `chances` fold batches under a `weighting`, and give `estimates`.
`tails` says when a mean can be trusted.
"""
