"""What does a pool do whose incomes stay fixed between reviews, or are steadied together?

`review.add_reviews` is the way in. `spending` pays what falls due up to a review, `review`
shares what is left and resets the incomes, and `books` keeps each intake's ledger.
"""
