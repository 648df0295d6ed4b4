"""Keeps every module path of an earlier release importable, as the very module that it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

_PACKAGE = "soco_tools."

# Each old path, and the modules that hold its names now. A folder that is gone has none.
HOMES: dict[str, tuple[str, ...]] = {
    "_progress": ("_basics.progress", "cli._views.progress"),
    "assignments": ("_bike.config.assignments",),
    "build": ("_firmware.build",),
    "cli.workbench": ("cli._bus",),
    "cli.workbench._decode": ("cli._bus._decode",),
    "cli.workbench._doctor": ("cli._bus._doctor",),
    "cli.workbench._monitor": ("cli._bus._monitor",),
    "cli.workbench._options": ("cli._bus._options",),
    "cli.workbench._plot": ("cli._bus._plot",),
    "cli.workbench._poll": ("cli._bus._poll",),
    "cli.workbench._replay": ("cli._bus._replay",),
    "config": ("_bike.config",),
    "config._bluetooth": ("_bike.config.bluetooth",),
    "config.chips": ("_bike.config.chips",),
    "config.divider": ("_bike.config.divider",),
    "config.load": ("_bike.config.load",),
    "config.pins": ("_bike.config.pins",),
    "config.resolve": ("_bike.config.resolve",),
    "config.review": ("_bike.config.review",),
    "config.rewrite": ("_bike.config.rewrite",),
    "config.schema": ("_bike.config.schema",),
    "config.slips": ("_bike.config.syntax_errors",),
    "config.sources": ("_bike.config.sources",),
    "config.unused": ("_bike.config.unused",),
    "demo": (),
    "demo._pack": ("sim._scenes.pack",),
    "demo._ride": ("sim._scenes.ride",),
    "demo._stage": ("sim._scenes.player",),
    "demo.keys": ("cli._demo.keys",),
    "demo.picture": ("cli._demo.picture",),
    "demo.run": ("cli._demo.run",),
    "demo.scene": ("sim._scenes.scene",),
    "describe": ("capture._describe",),
    "emulate": ("_board.adapter.emulate",),
    "errors": ("_basics.errors",),
    "figure": ("cli._views.figure",),
    "gauge": (),
    "gauge._decoded": ("capture._gauge_log.decoded",),
    "gauge.curves": ("_bike.config.curves",),
    "gauge.logfile": ("capture._gauge_log.logfile",),
    "gauge.picture": ("cli._views.gauge_picture",),
    "gauge.playback": ("sim._playback",),
    "gauge.run": ("cli._views.gauge",),
    "image": ("_firmware.image",),
    "install": ("cli._views.install", "_board.install", "_board.facts"),
    "micropython": ("_firmware.micropython",),
    "names": ("_basics.names",),
    "outputs": ("_basics.outputs",),
    "pack": (),
    "pack.describe": ("capture._describe_pack",),
    "pack.players": ("sim._players",),
    "pack.read": ("_board.adapter.read_pack",),
    "pack.serve": ("sim._serve",),
    "ports": ("_board.ports",),
    "protocols": ("capture.protocols",),
    "remote": ("cli._remote", "_board.usb", "_board.repl"),
    "resources": ("_basics.resources",),
    "setup": (),
    "setup._asking": ("cli._setup.asking",),
    "setup._battery": ("_bike.form.battery",),
    "setup._bluetooth": ("cli._setup.bluetooth",),
    "setup._board": ("cli._setup.board",),
    "setup._circuit": ("cli._setup.circuit",),
    "setup._file": ("cli._setup.file",),
    "setup._flashing": ("cli._setup.flashing",),
    "setup._gauge": ("_bike.form.gauge",),
    "setup._scan": ("_board.scan",),
    "setup._session": ("cli._setup.session",),
    "textfile": ("_basics.textfile",),
    "via_board": (),
    "via_board.doctor": ("cli._views.doctor",),
    "via_board.findings": ("_doctor.findings",),
    "via_board.listener": ("_board.tap.listener",),
    "via_board.report": ("_doctor.report",),
    "via_board.session": ("_board.tap.session",),
    "workbench": (),
    "workbench._masking": ("capture._masking",),
    "workbench.damage": ("capture._damage",),
    "workbench.decode": ("cli._views.decode",),
    "workbench.doctor": ("_doctor.examination",),
    "workbench.master": ("_board.adapter.master",),
    "workbench.monitor": ("cli._views.monitor",),
    "workbench.output": ("capture._output",),
    "workbench.plot": ("cli._views.plot", "capture._ride"),
    "workbench.poll": ("cli._views.poll",),
    "workbench.replay": ("_board.adapter.replay",),
    "workbench.timeline": ("capture._timeline",),
}


class _SplitModule(ModuleType):
    """A module whose names lie in several. A patch reaches each that has the name."""

    def __setattr__(self, name: str, value: object) -> None:
        super().__setattr__(name, value)
        for home in () if name.startswith("__") else map(import_module, _homes(self.__name__)):
            if hasattr(home, name):
                setattr(home, name, value)


class OldPaths:
    """A finder and a loader. It must come first, as git can leave an old folder's caches."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE) or name.removeprefix(_PACKAGE) not in HOMES:
            return None
        return ModuleSpec(name, self, is_package=not _homes(name))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _SplitModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(name) for name in _homes(module.__name__)]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})

    def get_code(self, name: str) -> CodeType:
        """Returns code for `python -m`. A module that has moved only defines its names."""
        return compile(f"import {name}", name, "exec")


def _homes(name: str) -> list[str]:
    return [_PACKAGE + home for home in HOMES[name.removeprefix(_PACKAGE)]]
