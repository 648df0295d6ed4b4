"""A picture's beginning and end. matplotlib is optional, and slow to import."""

from pathlib import Path
from typing import Any

from ..._basics.advice import package_command
from ..._basics.errors import UserError
from ..._basics.outputs import replacing


def new_figure(width_in: float, height_in: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UserError(
            f"a plot needs matplotlib. This installs it:\n  {package_command('matplotlib')}"
        ) from None
    return Figure(figsize=(width_in, height_in), layout="constrained")


def save_figure(figure: Any, out: Path) -> None:
    with replacing(out) as file:
        figure.savefig(file, format=out.suffix[1:] or None, dpi=100)
