"""How a series is held: indexing functions, node tables, the tree and the coefficients."""
