"""The restricted problem of three bodies, near its Lagrange points."""
