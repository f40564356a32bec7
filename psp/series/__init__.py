"""The public face: `Series`, the functions, the builder, and the truncation and rules in force."""
