"""The tests of the host tools, in a folder for each room of `soco_tools`."""
