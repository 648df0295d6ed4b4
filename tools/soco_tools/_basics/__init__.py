"""What every room may use: errors, names, text, files, and commands to advise."""
