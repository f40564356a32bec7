"""What a computation runs on: threads, memory, progress bars, warnings and the kernel cache."""
