"""The prompt, and the scripts and pipes that take the same statements."""
