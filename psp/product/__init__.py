"""The product of stores. `choice` picks the method."""
