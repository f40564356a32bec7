"""Series and their operations. The operations work on stores; `Series` is their public face."""
