"""An aftermarket BMS over Bluetooth."""

from .. import packs
from .._modules import load
from ..radio.reader import Reader
from . import RADIO_PACK
from .bridge import BridgeSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..radio.adapter import Radio
    from ..shapes.config import SourceConfig
    from ..tracking.controller import Controller
    from . import Parts


class RadioPackSource(BridgeSource):
    kind = RADIO_PACK
    _reader_type = Reader

    def __init__(
        self,
        config: "SourceConfig",
        radio: "Radio",
        controller: "Controller",
        tell: "Callable[[object], None]",
    ) -> None:
        self.reader = self._reader_type(config["link"], radio, tell)
        self.address = config["link"]["bluetooth"]
        super().__init__(config, self.reader, controller)


def open_source(config: "SourceConfig", parts: "Parts") -> RadioPackSource:
    # From inside the reader, these imports would overflow a Pico's stack.
    load("radio._handshake")
    names = config["link"]["protocols"]
    if len(names) == 1:
        packs.load(names[0])
    else:
        load("radio._loader")
    source_type = RadioPackSource
    if "packs" in config["link"]:
        source_type = load("sources._several_packs").SeveralPacksSource
    return source_type(config, parts.radio(), parts.controller, parts.tell)
