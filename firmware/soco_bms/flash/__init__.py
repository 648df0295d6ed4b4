"""The files that a task writes, which storage.py must not."""
