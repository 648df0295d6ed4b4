/** The board: connecting to it, giving it MicroPython, and installing on it. */

import { computed, signal } from "@preact/signals";
import { flash } from "../flasher";
import { call, link, Problem, progress } from "../python";
import { inTurn, Task } from "../task";
import type { Found, Greeting, Identity, Image, Installed } from "../views";
import {
  checkAnswers,
  form,
  given,
  settledForm,
  origin,
  scanning,
  startFromBoard,
  THE_BOARD,
} from "./answers";
import { endTrials, forgetOverrides, forgetReadings, trials } from "./readings";

// A new MicroPython formats its filesystem at its first start.
const FIRST_START_MS = 4000;
const LAST_BOARD = "the configuration that was on the board before";
const NO_PORT_PICKED =
  "No port was picked. If your board was not in the list, it may have no MicroPython yet, or " +
  "its cable may only charge. Try another cable, or follow the steps below.";

export const greeting = signal<Greeting | null>(null);
export const isSimulated = signal(false);
export const hasPort = signal(false);
export const connecting = new Task<Identity>();
export const flashing = new Task<null>();
export const installing = new Task<Installed>();
export const found = computed<Found | null>(() => connecting.result.value?.found ?? null);
const installedText = signal<string | null>(null);
/** With the answers as they are now. */
export const isInstalled = computed(
  () =>
    installing.result.value?.problem === null && form.value?.draft?.text === installedText.value,
);
/** As it was first seen, since flashing and installing replace it. */
export const boardsOwnText = signal<string | null>(null);
/** About the board that was disconnected last. */
export const partingWarning = signal<string | null>(null);

async function identify(): Promise<Identity> {
  forgetReadings();
  forgetOverrides();
  installing.clear();
  scanning.clear();
  const identity = await inTurn(async () => {
    let result: Identity | undefined;
    try {
      return (result = await call("identify", {}));
    } finally {
      // An open port has RTS on, with which some adapters drive the bike's bus.
      if (!result?.found) await link.close();
    }
  });
  if (identity.found) partingWarning.value = null;
  if (identity.found?.config_text) {
    boardsOwnText.value = identity.found.config_text;
    // What the owner has typed or loaded is not thrown away.
    const isUntouched =
      [null, LAST_BOARD].includes(origin.value) && !Object.keys(given.value).length;
    if (isUntouched) await startFromBoard();
  }
  await checkAnswers();
  return identity;
}

export function connect(): Promise<void> {
  return connecting.run(async () => {
    if (await link.pick()) {
      [hasPort.value, boardsOwnText.value] = [true, null];
      if (origin.value === THE_BOARD) origin.value = LAST_BOARD;
      return identify();
    }
    await inTurn(() => call("forget_board", {}));
    await link.close();
    hasPort.value = false;
    throw new Problem(NO_PORT_PICKED);
  });
}

export function simulate(): Promise<void> {
  return connecting.run(async () => {
    await link.close();
    await call("simulate", {});
    isSimulated.value = true;
    return identify();
  });
}

/** Lets another program have the port. A board on the bike's 12 V runs on, with no sign to warn. */
export async function disconnect(): Promise<void> {
  connecting.clear();
  hasPort.value = false;
  await inTurn(async () => {
    partingWarning.value = await endTrials();
    await call("forget_board", {});
    await link.close();
  });
  forgetReadings();
  forgetOverrides();
  await checkAnswers();
}

export async function flashMicroPython(image: Image, data: Uint8Array): Promise<void> {
  await flashing.run(() =>
    inTurn(async () => {
      await call("forget_board", {});
      const port = await link.lend();
      if (!port) throw new Problem("The board is unplugged. Plug it in, and connect again.");
      await flash(port, image, data, greeting.value?.boot_button ?? "");
      progress.value = { title: "Starting MicroPython", done: 0, total: 0, item: "" };
      await new Promise((resolve) => setTimeout(resolve, FIRST_START_MS));
      return null;
    }),
  );
  if (!flashing.problem.value) await connecting.run(identify);
}

export function install(): Promise<void> {
  forgetReadings();
  return installing.run(async () => {
    const [settled, answers] = [await settledForm(), given.value];
    installedText.value = settled?.draft?.text ?? null;
    const installed = await inTurn(() => call("install", { given: answers }));
    // Only an install that is completed has surely restarted the board.
    if (!installed.problem) forgetOverrides();
    return installed;
  });
}

addEventListener("beforeunload", (event) => {
  const isTrying = trials.value.length > 0 && !isSimulated.value;
  if (isTrying || flashing.isRunning.value || installing.isRunning.value) event.preventDefault();
});
