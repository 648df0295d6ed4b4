"""From the owner's TOML and a board profile to the checked JSON that the firmware reads."""
