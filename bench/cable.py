"""The emulated Pico's USB cable, and the ways in which a computer stops taking its output."""

from rp2040py.peripherals import usb

from .pico import Pico

_FIRST_DATA_ENDPOINT = usb.EP0_IN_BUFFER_CONTROL + 8
_HANDLER_MS = 0.2
_ENUMERATION_MS = 200


class Cable:
    def __init__(self, pico: Pico) -> None:
        self._pico = pico
        self._usb = pico.mcu.usb_ctrl
        self._is_read = True
        self._held: list[tuple[int, int]] = []
        self._transfer = self._usb.dpram_updated
        self._usb.dpram_updated = self._transfer_or_hold

    def stop_reading(self) -> None:
        """The port stays open, and keys still arrive."""
        self._is_read = False

    def suspend(self) -> None:
        """A sleeping laptop, or a pulled cable: a Pico does not sense VBUS, so DTR stays set."""
        self.stop_reading()
        self._set_status(usb.SIE_SUSPENDED, True)
        # The real handler clears the bit, which rp2040py does not let it do.
        self._pico.after(_HANDLER_MS, lambda: self._set_status(usb.SIE_SUSPENDED, False))

    def resume(self) -> None:
        """The laptop wakes, and reads what has waited."""
        self._is_read = True
        self._set_status(usb.SIE_RESUME, True)
        while self._held:
            self._transfer(*self._held.pop(0))

    def plug_in(self) -> None:
        """The computer resets the bus, finds the board anew, and opens its port."""
        self._is_read = True
        self._held.clear()
        self._pico.forget_usb_host()
        self._usb.reset_device()
        self._pico.run(_ENUMERATION_MS)

    def _set_status(self, bit: int, is_set: bool) -> None:
        if is_set:
            self._usb._sie_status |= bit
        else:
            self._usb._sie_status &= ~bit
        self._usb._sie_status_updated()

    def _transfer_or_hold(self, offset: int, value: int) -> None:
        is_output = _FIRST_DATA_ENDPOINT <= offset < usb.EP15_OUT_BUFFER_CONTROL and not offset & 4
        if is_output and value & usb.USB_BUF_CTRL_AVAILABLE and not self._is_read:
            self._held.append((offset, value))
        else:
            self._transfer(offset, value)
