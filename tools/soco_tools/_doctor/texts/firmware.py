"""Verdicts on the board's firmware and its settings."""

from .text import REPORT, SEND_A_REPORT, Text

TEXTS = {
    # A firmware that does not run.
    "switched_off": Text(
        "Soco BMS is not running: it was switched off.",
        "The file soco_off is on the board.",
        "Start it again:",
        "board restart",
    ),
    "stopped": Text(
        "The emulator is stopped.",
        "It was stopped at the board's prompt.",
        "Start it again:",
        "board restart",
    ),
    "no_configuration": Text(
        "Soco BMS is not running: {reason}.",
        "The board's copy of the configuration is missing or damaged.",
        "Install again:",
        "setup",
    ),
    "start_out_of_memory": Text(
        "Soco BMS is not running: the board ran out of memory as it started.",
        "The configuration needs more RAM than this board has.",
        'Name your BMS\'s make instead of "auto", or leave out the gauge:',
        "setup",
    ),
    "start_failed": Text(
        "Soco BMS is not running: {reason}.",
        "The configuration does not suit this board, or one of its files is damaged.",
        "Install again:",
        "setup",
    ),
    "first_release": Text(
        "The board runs release 1.0.0, which is too old for the doctor to look into.",
        "It has not been installed again since.",
        "Install again. The board's settings stay:",
        "setup",
    ),
    "rewiring": Text(
        "A circuit that was built for release {release} may need a change.",
        "That release's manual lacked it.",
        "Unless it is done already: {change} The whole circuit is here:",
        "manual wiring",
    ),
    # The firmware.
    "override": Text(
        "The bike is told a set value, not the source's, for {values}.",
        "It was set by hand{and_saved}.",
        "Unless you mean that, end it:",
        "board release --save",
    ),
    "saved_override": Text(
        "From the next start on, the bike will be told a set value for {values}.",
        "It was saved, and later released without saving.",
        "Unless you mean that, end it for good:",
        "board release --save",
    ),
    "settings_unusable": Text(
        "The saved settings are unusable ({problem}), so any calibration is lost.",
        "Their file on the board is damaged, or is from a newer release.",
        "Set it aside and save new ones. With the gauge, calibrate again after that:",
        "board release --save",
    ),
    "watchdog_reset": Text(
        "The board hung, and its watchdog reset it ({count} since power-on).",
        "A fault in the firmware or in MicroPython. Overrides that were not saved are lost.",
        SEND_A_REPORT,
        REPORT,
    ),
    "task_restarted": Text(
        "The firmware met a fault and went on ({count} since its start, the last {age_s} s ago).",
        "A mistake of ours, or too little memory.",
        SEND_A_REPORT,
        REPORT,
    ),
    "part_failed": Text(
        "On the board, {part} could not start: {reason}.",
        "Its pins do not suit this board, or memory was short.",
        "Check its pins. $edit_and_install:",
        "setup",
    ),
    "flash_unwritable": Text(
        "What {source} has learned cannot be saved on the board.",
        "The board's flash is full.",
        "Take files of your own off the board. If there are none, write a report for us:",
        REPORT,
    ),
    "flash_unusable": Text(
        "What {source} has learned cannot be kept on this board.",
        "Its MicroPython has a filesystem that we cannot safely write to during a ride.",
        "Flash the stock MicroPython for this board, and install again:",
        "setup",
    ),
    # Only ever a note.
    "other_release": Text(
        "The board runs release {release}, and these tools are {ours}.",
        action="Install again to bring the board in line:",
        command="setup",
    ),
}
