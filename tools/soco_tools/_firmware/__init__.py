"""Gets the firmware ready for a board: only what it needs, slimmed, and compiled."""
