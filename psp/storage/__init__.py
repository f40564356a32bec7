"""How a series is held: its keys and their layout, the store, the tree, and denominators."""
