"""A fuel gauge from the pack's voltage and the controller's current. docs/gauge.md explains it."""
