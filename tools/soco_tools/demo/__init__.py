"""`soco-bms demo`: the firmware on a virtual Pico, answering a simulated bike."""
