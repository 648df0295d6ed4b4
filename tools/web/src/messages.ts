/** What passes between the page, which has the port, and the worker, which has Python. */

export type Part = "loader" | "wasm" | "stdlib" | "packages";
export type PortJob = "open" | "close" | "write";
export type PortFailure = "in_use" | "gone";
/** A total of 0 is a mere wait. */
export interface Progress {
  title: string;
  done: number;
  total: number;
  item: string;
}

export type ToWorker =
  /** Each part is gzipped, and in base64. */
  | { kind: "start"; parts: Record<Part, string> }
  | { kind: "call"; id: number; name: string; json: string; data?: Uint8Array }
  | { kind: "bytes"; data: Uint8Array }
  | { kind: "port_lost" }
  | { kind: "port_done"; failure: PortFailure | null };

export type FromWorker =
  | { kind: "ready" }
  | { kind: "broken"; reason: string }
  | { kind: "result"; id: number; json: string }
  | { kind: "progress"; progress: Progress | null }
  | { kind: "port"; job: PortJob; data?: Uint8Array };
