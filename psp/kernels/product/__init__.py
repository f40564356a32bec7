"""The compiled product: sums of products of sparse polynomials whose digits add.

`plan.choose` makes every choice of method, and `engine.Multiplication` carries it out.
"""
