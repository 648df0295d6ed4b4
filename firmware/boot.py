# Soco BMS starts here and not in main.py, which mpremote's soft reset skips.
from soco_bms.startup import start

bms = start()
