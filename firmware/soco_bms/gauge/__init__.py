"""A fuel gauge from the pack's voltage and the controller's current. gauge.md explains it."""
