"""Large products, by a plan and the compiled kernels."""
