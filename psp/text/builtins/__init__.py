"""The functions that text can call, by topic. `declaration` says how one is declared."""
