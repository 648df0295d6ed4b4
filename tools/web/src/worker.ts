/** Runs Python off the page's thread, so that nothing that it does can freeze the page. */

import { loadPyodide } from "pyodide";
import type { PyCallable } from "pyodide/ffi";
import type { FromWorker, Part, PortFailure, PortJob, ToWorker } from "./messages";

type Options = NonNullable<Parameters<typeof loadPyodide>[0]>;

// No request is made for it: `fetch` is replaced below.
const NOWHERE = "file:///inside/";
// An owner's main.py may print for hours while nothing reads.
const MOST_UNREAD_PARTS = 2000;
const PACKAGES = "/packages";
// Without this, Python cannot wait for a port. All else works.
const canWait = "Suspending" in WebAssembly;

let call: PyCallable | undefined;
let unread: Uint8Array[] = [];
let isLost = false;
let wakeReader = () => {};
let finishJob: (failure: PortFailure | null) => void = () => {};

function post(message: FromWorker): void {
  postMessage(message);
}

/** What start.py calls. */
const host = {
  /** What has arrived, after a wait if nothing has. Undefined once the port has gone. */
  async receive(waitMs: number): Promise<Uint8Array | undefined> {
    if (!unread.length && !isLost) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, waitMs);
        wakeReader = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    return unread.shift() ?? (isLost ? undefined : new Uint8Array());
  },
  /** Why it failed, or "". */
  async work(job: PortJob, data?: Uint8Array): Promise<string> {
    if (job === "open" && isLost) [isLost, unread] = [false, []];
    post({ kind: "port", job, data });
    const failure = await new Promise<PortFailure | null>((resolve) => (finishJob = resolve));
    if (job === "close") unread = [];
    return failure ?? "";
  },
  progress(title: string, done: number, total: number, item: string): void {
    post({ kind: "progress", progress: title ? { title, done, total, item } : null });
  },
};

function unpacked(base64: string): Promise<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

async function start(parts: Record<Part, string>): Promise<void> {
  const wasm = { headers: { "Content-Type": "application/wasm" } };
  globalThis.fetch = async (input) => {
    const url = input instanceof Request ? input.url : input.toString();
    if (url.endsWith(".wasm")) return new Response(await unpacked(parts.wasm), wasm);
    if (url.endsWith(".zip")) return new Response(await unpacked(parts.stdlib));
    throw new Error(`the page does not hold ${url}`);
  };
  const loader = new Blob([await unpacked(parts.loader)], { type: "text/javascript" });
  const [module, packages] = await Promise.all([
    import(URL.createObjectURL(loader)) as Promise<{ default: Options["createPyodideModule"] }>,
    unpacked(parts.packages),
  ]);
  const python = await loadPyodide({
    indexURL: NOWHERE,
    packageBaseUrl: NOWHERE,
    lockFileContents: LOCK_FILE,
    createPyodideModule: module.default,
  });
  python.unpackArchive(packages, "zip", { extractDir: PACKAGES });
  python.runPython(`import sys; sys.path.insert(0, "${PACKAGES}")`);
  const main = python.pyimport("start") as { calls_for(it: typeof host): PyCallable };
  call = main.calls_for(host);
}

async function obey(message: ToWorker): Promise<void> {
  switch (message.kind) {
    case "start":
      await start(message.parts);
      return post({ kind: "ready" });
    case "call": {
      const { id, name, json, data } = message;
      const result: unknown = canWait
        ? await call?.callPromising(name, json, data)
        : call?.(name, json, data);
      return post({ kind: "result", id, json: String(result) });
    }
    case "bytes":
      if (unread.push(message.data) > MOST_UNREAD_PARTS) unread.shift();
      return wakeReader();
    case "port_lost":
      isLost = true;
      return wakeReader();
    case "port_done":
      return finishJob(message.failure);
  }
}

addEventListener("message", (event: MessageEvent<ToWorker>) => {
  obey(event.data).catch((error: unknown) => post({ kind: "broken", reason: String(error) }));
});
