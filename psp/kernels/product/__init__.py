"""The compiled product: sums of products of sparse polynomials whose digits add.

`engine.multiply` is the way in; `plan.choose` makes every choice of method.
"""
