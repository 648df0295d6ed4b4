"""The tests of the host tools, in a folder for each package of `soco_tools`."""
