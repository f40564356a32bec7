"""The mathematics on the terms of series: powers, functions, calculus and substitution."""
