"""The formats that psp only writes: documents and programs."""
