"""psp's own formats, which hold every series and read back unchanged."""
