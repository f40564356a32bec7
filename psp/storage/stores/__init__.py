"""The two forms in which a series is stored, behind one interface.

base     what every store answers
arrays   a large series: node tables, and the tree with its coefficient array
lists    a small series: a packed key and a value for each term
packing  how the exponents and multipliers of a term make one integer
making   stores from numbers and terms, and the choice of a form
sums     the sum of stores in either form
"""
