// node precompile.js FOLDER: runs precompile.py in Pyodide, with that folder as its /build.
import { readFileSync } from "node:fs";
import { argv } from "node:process";
import { loadPyodide } from "pyodide";

const python = await loadPyodide();
python.mountNodeFS("/build", argv[2]);
python.runPython(readFileSync(`${import.meta.dirname}/precompile.py`, "utf8"));
