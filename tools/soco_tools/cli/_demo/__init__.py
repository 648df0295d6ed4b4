"""`soco-bms demo`: a scene in a terminal, worked by keys or by a script."""
