"""The values of the configuration, and nothing else."""

from . import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..shapes.config import SourceConfig
    from . import Parts


def open_source(config: "SourceConfig", parts: "Parts") -> Source:
    return Source(config)
