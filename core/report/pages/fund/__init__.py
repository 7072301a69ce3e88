"""What is said of the whole fund, by calendar year?

`view.FundView` picks the cases, and gives charts and tables of any measure. `exhibits` puts
them under the questions that trustees ask, with `headlines`. `households` adds spouses and estates.
"""
