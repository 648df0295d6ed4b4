"""The bike's timing, which the simulated bike keeps and a recording with no times is given."""

POLL_PERIOD_MS = 358
SLOT_MS = POLL_PERIOD_MS / 3
CONTROLLER_DELAY_MS = 0.7
DASHBOARD_DELAY_MS = 9.4
