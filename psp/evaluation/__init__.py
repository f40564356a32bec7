"""The values of series at points."""
