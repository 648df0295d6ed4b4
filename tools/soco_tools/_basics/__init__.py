"""What every package may use: errors, names, text, files, and commands to advise."""
