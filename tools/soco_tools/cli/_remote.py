"""The mpremote program, for the programs of others. Our own commands use `_board.repl`."""

import ast
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._board.errors import NoAnswerError
from .._board.out_of_memory import OUT_OF_MEMORY, USE_LESS, means_out_of_memory
from .._board.usb import BoardPort

_RESULT_MARK = "soco-bms result:"


class Remote:
    """Uses `resume` throughout, so a running emulator goes on answering the bike."""

    def __init__(self, port_name: str) -> None:
        self.port_name = port_name

    def check_port(self) -> None:
        """mpremote words every reason for not opening a port alike."""
        with BoardPort(self.port_name):
            pass

    def run(
        self,
        *words: str,
        timeout_s: float,
        folder: Path | None = None,
        on_line: Callable[[str], None] = lambda line: None,
    ) -> str:
        """Returns all that mpremote printed. `on_line` gets each line as it comes."""
        command = [sys.executable, "-u", "-m", "mpremote", "connect", f"port:{self.port_name}"]
        lines = []
        is_late = threading.Event()
        with subprocess.Popen(
            [*command, "resume", *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder,
        ) as process:

            def give_up() -> None:
                is_late.set()
                process.kill()

            timer = threading.Timer(timeout_s, give_up)
            timer.daemon = True
            try:
                timer.start()
                for line in process.stdout or ():
                    lines.append(line.decode(errors="replace"))
                    on_line(lines[-1].rstrip())
                process.wait()
            finally:
                timer.cancel()
                process.kill()
        if is_late.is_set():
            raise NoAnswerError(f"no answer on {self.port_name} in {timeout_s:.0f} s")
        output = "".join(lines).strip()
        if process.returncode:
            problem = output.splitlines()[-1] if output else "mpremote failed"
            if means_out_of_memory(problem):
                problem = f"{OUT_OF_MEMORY}: {USE_LESS}"
            raise NoAnswerError(problem)
        return output

    def evaluate(self, code: str, expression: str, timeout_s: float) -> Any:
        """Run `code` on the board, and return the literal value of `expression`."""
        script = f"{code}\nprint({_RESULT_MARK!r}, repr({expression}))"
        output = self.run("exec", script, timeout_s=timeout_s)
        try:
            return ast.literal_eval(output.rpartition(_RESULT_MARK)[2].strip())
        except (ValueError, SyntaxError):
            raise NoAnswerError(f"unexpected answer {output[-80:]!r}") from None
