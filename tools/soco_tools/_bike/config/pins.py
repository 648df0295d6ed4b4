"""Hands out a board's pins, and refuses clashes and pins that cannot do the job."""

from collections.abc import Collection
from typing import TYPE_CHECKING, TypeVar

from ..._basics.errors import UserError
from .chips import CHIPS
from .schema import Display, Led, Profile, Table, Uart

if TYPE_CHECKING:
    from soco_bms.shapes.config import DisplayConfig, LedConfig, UartConfig

_Table = TypeVar("_Table", bound=Table)


def overlay(profile_table: _Table, owner_table: _Table) -> _Table:
    return profile_table.model_copy(update=owner_table.model_dump(exclude_unset=True))


class PinPlan:
    def __init__(self, profile: Profile) -> None:
        self.chip = CHIPS[profile.chip]
        self._analog_pins = profile.analog_pins
        self._uart_users: dict[int, str] = {}
        self._reserved = {*profile.reserved_pins, *profile.hold_high}
        self._users = dict.fromkeys(self._reserved, "the board itself")

    def claim(self, key: str, pin: int | None, able: Collection[int], job: str) -> int:
        if pin is None:
            raise UserError(f"{key} is missing, and this board has no default for it")
        if pin not in able:
            choices = ", ".join(str(other) for other in able if other not in self._reserved)
            raise UserError(
                f"{key}: pin {pin} cannot be {job} on this board; use one of {choices}"
            )
        if pin in self._users:
            raise UserError(f"{key}: pin {pin} is already used by {self._users[pin]}")
        self._users[pin] = key
        return pin

    def analog(self, key: str, pin: int | None, spoken_for: Collection[int | None] = ()) -> int:
        """Claims an analog pin: with no `pin`, the board's first that is free."""
        if pin is None:
            free = (pin for pin in self._analog_pins if pin not in (*self._users, *spoken_for))
            pin = next(free, None)
        return self.claim(key, pin, self.chip.adc, "an analog input")

    def uart(self, name: str, table: Uart) -> "UartConfig":
        chip = self.chip
        number = table.uart
        if number is None or number not in chip.uart_tx:
            raise UserError(f"{name}.uart must be {' or '.join(map(str, chip.uart_tx))} here")
        if self._uart_users.setdefault(number, name) != name:
            raise UserError(
                f"{name}.uart: UART {number} is already used by {self._uart_users[number]}"
            )
        tx = self.claim(f"{name}.tx", table.tx, chip.uart_tx[number], f"UART {number}'s TX")
        rx = self.claim(f"{name}.rx", table.rx, chip.uart_rx(number), f"UART {number}'s RX")
        de = None
        if isinstance(table.de, int):
            de = self.claim(f"{name}.de", table.de, chip.outputs, "an output")
        return {"uart": number, "tx": tx, "rx": rx, "de": de}

    def display(self, table: Display) -> "DisplayConfig | None":
        if not table.enabled:
            return None
        sda = self.claim("display.sda", table.sda, self.chip.sda_pins(), "I2C's SDA")
        scl = self.claim(
            "display.scl", table.scl, self.chip.scl_pins(sda), f"SCL beside SDA {sda}"
        )
        # Those of a PCF8574 and of a PCF8574A, with no jumper closed.
        addresses = [table.address] if table.address else [0x27, 0x3F]
        return {"i2c": self.chip.i2c_number(sda), "sda": sda, "scl": scl, "addresses": addresses}

    def led(self, table: Led) -> "LedConfig | None":
        if not table.enabled or table.pin is None:
            return None
        pin = self.claim("led.pin", table.pin, self.chip.outputs, "an output")
        return {"pin": pin, "type": table.type}
