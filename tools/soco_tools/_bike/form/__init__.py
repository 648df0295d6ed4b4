"""Setup's questions as data, and the configuration that their answers make."""
