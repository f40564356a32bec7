"""The compiled product: sums of products of sparse polynomials whose digits add.

`engine.Multiplication` is the way in; `plan.choose` makes every choice of method.
"""
