"""The `psp` command: its subcommands and the prompt."""
