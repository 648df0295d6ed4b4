"""The browser page's front end in Python. tools/web/ draws what it returns, and has the port."""
