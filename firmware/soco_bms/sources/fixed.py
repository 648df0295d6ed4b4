"""The values of the configuration, and nothing else."""

from . import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from . import Parts


def open_source(config: "dict[str, Any]", parts: "Parts") -> Source:
    return Source(config)
