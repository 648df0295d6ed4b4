"""The shapes of the dicts that pass between parts. Stubs, so they cost the board nothing."""
