"""The host tools behind the `soco-bms` command."""
