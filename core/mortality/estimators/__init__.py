"""What do the models fit themselves with?

`estimation` is the contract, and `cells` the data. The rest are shared numerical steps.
"""
