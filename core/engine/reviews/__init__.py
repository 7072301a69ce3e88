"""What does a pool do whose incomes stay fixed between reviews, or whose members have options?

`spending` pays what falls due up to a review, by `rolling` and `settling`. `review` shares what is
left and resets the incomes, and `books` keeps each intake's ledger. All use the rows of `state`.
`with_options` puts `refunds`, `buying` and `overlay` around them.
"""
