"""The manual, and the scripts that write its drawings, tables and screenshots."""
