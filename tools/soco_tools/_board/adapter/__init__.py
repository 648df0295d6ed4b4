"""Taking part in a bus with no board, through a USB-RS485 adapter."""
