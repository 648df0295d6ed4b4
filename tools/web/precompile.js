// node precompile.js FOLDER: runs precompile.py in Pyodide, with that folder as its /build.
import { readFileSync } from "node:fs";
import { argv } from "node:process";
import { fileURLToPath, URL } from "node:url";
import { loadPyodide } from "pyodide";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
// Pyodide's own guess at its folder fails if the path has a space or an accent in it.
const python = await loadPyodide({ indexURL: beside("node_modules/pyodide/") });
python.mountNodeFS("/build", argv[2]);
python.runPython(readFileSync(beside("precompile.py"), "utf8"));
