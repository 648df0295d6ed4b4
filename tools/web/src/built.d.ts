/** Pyodide's lock file with no package in it, which the build puts in. */
declare const LOCK_FILE: string;
