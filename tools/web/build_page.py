"""`make web`: writes the page as one file, with its scripts, Python and the firmware in it."""

import gzip
import hashlib
import html
import json
import shutil
import subprocess
from base64 import b64encode
from pathlib import Path
from string import Template

from licences import licence_text
from packages import WEB, fetch_libraries, packages_zip

_BUILD = WEB.parents[1] / "build"
_PAGE = _BUILD / "soco-bms.html"
_WORK = _BUILD / "web"
_PYODIDE = WEB / "node_modules" / "pyodide"
_MOST_BYTES = 15_000_000
# Nothing may come from, or go to, any address. The wiring's drawings have styles of their own.
_POLICY = (
    "default-src 'none'; script-src 'sha256-{}' 'wasm-unsafe-eval' blob:; worker-src data: blob:; "
    "style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"
)


def _bundle() -> list[str]:
    """Returns the files that went in."""
    lock = json.loads((_PYODIDE / "pyodide-lock.json").read_text("utf-8")) | {"packages": {}}
    options = ["--bundle", "--minify", "--format=esm", "--target=es2022", "--log-level=warning"]
    options += ["--external:node:*", "--external:ws", "--legal-comments=none"]
    options += [f"--define:LOCK_FILE={json.dumps(json.dumps(lock))}"]
    options += [f"--outdir={_WORK}", f"--metafile={_WORK / 'inputs.json'}"]
    # On Windows its name has an ending.
    if not (esbuild := shutil.which("esbuild", path=WEB / "node_modules" / ".bin")):
        raise SystemExit(f"run npm ci in {WEB} first")
    subprocess.run([esbuild, "src/main.tsx", "src/worker.ts", *options], cwd=WEB, check=True)
    return list(json.loads((_WORK / "inputs.json").read_text("utf-8"))["inputs"])


def _python_parts(libraries: Path) -> dict[str, bytes]:
    (_WORK / "stdlib.zip").write_bytes((_PYODIDE / "python_stdlib.zip").read_bytes())
    (_WORK / "packages.zip").write_bytes(packages_zip(libraries))
    subprocess.run(["node", WEB / "precompile.js", _WORK], check=True)
    return {part: (_WORK / f"{part}-compiled.zip").read_bytes() for part in ("stdlib", "packages")}


def _data_element(name: str, content: bytes) -> str:
    return f'<script type="text/plain" id="{name}">{b64encode(content).decode()}</script>'


def _page(libraries: Path) -> str:
    bundled_files = _bundle()
    # Not a module, which would wait for the whole file before it drew anything.
    script = f'(()=>{{"use strict";{(_WORK / "main.js").read_text("utf-8")}}})()'
    parts = {
        "loader": (_PYODIDE / "pyodide.asm.mjs").read_bytes(),
        "wasm": (_PYODIDE / "pyodide.asm.wasm").read_bytes(),
        **_python_parts(libraries),
    }
    elements = [
        f"<script>{script}</script>",
        _data_element("worker", (_WORK / "worker.js").read_bytes()),
        *(_data_element(name, gzip.compress(part, mtime=0)) for name, part in parts.items()),
    ]
    return Template((WEB / "src" / "page.html").read_text("utf-8")).substitute(
        policy=_POLICY.format(b64encode(hashlib.sha256(script.encode()).digest()).decode()),
        style=f"<style>{(_WORK / 'main.css').read_text('utf-8')}</style>",
        licences=html.escape(licence_text(libraries, bundled_files)),
        scripts="\n".join(elements),
    )


def main() -> None:
    libraries = _WORK / "libraries"
    try:
        fetch_libraries(libraries)
    except subprocess.CalledProcessError:
        raise SystemExit(
            "could not fetch the libraries: check the network, and try again"
        ) from None
    page = _page(libraries).encode()
    if len(page) > _MOST_BYTES:
        raise SystemExit(f"the page has {len(page)} bytes, and may have {_MOST_BYTES}")
    _PAGE.write_bytes(page)
    print(f"Wrote {_PAGE} ({len(page) / 1e6:.1f} MB)")


if __name__ == "__main__":
    main()
