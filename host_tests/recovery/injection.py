"""Raises errors inside the firmware. It knows no module of it but the one that boot.py calls."""

import builtins
import sys

# Nothing is around it that could catch an error.
_ENTRY_MODULE = "soco_bms.startup"


def _is_firmware(module_name):
    return module_name.startswith("soco_bms.") and module_name != _ENTRY_MODULE


class Injector:
    """Counts the places that the firmware reaches, and raises at every `interval`-th.

    A place only counts the first time, or those of every tick would crowd out the rest.
    After each error the injector is off until `resume`.
    """

    def __init__(self):
        # Set while the simulated bike uses the firmware's codec.
        self.is_suspended = False
        self.disarm()

    def arm(self, error_type, interval, count, on_raise):
        self._error_type = error_type
        self._interval = interval
        self._left_count = count
        self._on_raise = on_raise
        self._seen = set()
        self.resume()

    def disarm(self):
        self._left_count = 0
        self._switch(False)

    def resume(self):
        self._switch(self._left_count > 0)

    def _switch(self, is_on):
        self._is_on = is_on

    def _reach(self, place):
        if self._is_on and not self.is_suspended and place not in self._seen:
            self._seen.add(place)
            if len(self._seen) % self._interval == 0:
                self._left_count -= 1
                self._switch(False)
                self._on_raise(place)
                raise self._error_type()


class LineInjector(Injector):
    """For CPython. Each line is a place."""

    def _switch(self, is_on):
        super()._switch(is_on)
        sys.settrace(self._on_call if is_on else None)

    def _on_call(self, frame, event, argument):
        return self._on_line if _is_firmware(frame.f_globals.get("__name__", "")) else None

    def _on_line(self, frame, event, argument):
        if event == "line":
            self._reach((frame.f_globals["__name__"], frame.f_lineno))
        return self._on_line


class CallInjector(Injector):
    """For MicroPython, which cannot trace. The places are before and after each call or import.

    It wraps the functions and methods of each module as that is imported, so it must be made
    before the firmware is. Properties and nested functions are not wrapped.
    """

    def __init__(self):
        super().__init__()
        self._plain_import = builtins.__import__
        builtins.__import__ = self._import

    def _import(self, name, scope=None, local_scope=None, names=(), level=0):
        importer = scope["__name__"] if scope else ""
        if _is_firmware(importer):
            self._reach((importer, "before importing " + "." * level + name))
        loaded = set(sys.modules)
        module = self._plain_import(name, scope, local_scope, names, level)
        for new_name in set(sys.modules) - loaded:
            if _is_firmware(new_name):
                self._wrap_members(sys.modules[new_name], new_name, "")
        if _is_firmware(importer):
            self._reach((importer, "after importing " + "." * level + name))
        return module

    def _wrap_members(self, owner, module_name, prefix):
        """Wrap what this module or class defines, and leave what it has imported."""
        for name, member in list(owner.__dict__.items()):
            if isinstance(member, type):
                if getattr(member, "__module__", None) == module_name:
                    self._wrap_members(member, module_name, name + ".")
            elif getattr(member, "__globals__", {}).get("__name__") == module_name:
                setattr(owner, name, self._wrapped(member, module_name, prefix + name))

    def _wrapped(self, function, module_name, name):
        before = (module_name, "before " + name)
        after = (module_name, "after " + name)

        def wrapper(*arguments, **keywords):
            if self._is_on:
                self._reach(before)
            result = function(*arguments, **keywords)
            if self._is_on:
                self._reach(after)
            return result

        return wrapper
