"""What are a live pool's new incomes, and why?

`declaring.declare` takes a payroll and a `request.Request`, and gives an `outcome.Declaration`. It
`checks` the rows, follows the `members` through the period, takes their `values`, and makes the
`review`. `experience` and `cautions` go with it, and `ahead` makes a study of what it leaves.
"""
