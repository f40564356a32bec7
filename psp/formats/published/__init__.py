"""The formats of published theories and of other programs."""
