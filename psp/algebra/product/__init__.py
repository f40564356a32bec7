"""The product of stores."""
