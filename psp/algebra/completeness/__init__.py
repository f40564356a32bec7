"""The record of what truncations have dropped, and how operations carry it on."""
