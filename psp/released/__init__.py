"""What pickles of earlier releases need: old module names, and converters."""
