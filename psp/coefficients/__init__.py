"""The kinds of coefficient, each in a module of its own. `base` says what a kind must answer."""
