/** The owner's answers, and the form that Python makes of them. */

import { signal } from "@preact/signals";
import { contentOf } from "../files";
import { call } from "../python";
import { inTurn, passageOf, Task } from "../task";
import type { Form, Given, Heard } from "../views";

export const THE_BOARD = "the board's present configuration";

export const given = signal<Given>({});
export const form = signal<Form | null>(null);
/** What the offered answers come from, if not from the defaults. */
export const origin = signal<string | null>(null);
/** A text that does not count yet: one that is being typed, or a file with a mistake in it. */
export const editedText = signal<string | null>(null);
export const loading = new Task<null>();
export const scanning = new Task<Heard[]>();

let checking: Promise<void> | undefined;
let isStale = false;

async function checkUntilFresh(): Promise<void> {
  while (isStale) {
    isStale = false;
    const checked = await call("form", { given: given.value }).catch((error: unknown) => ({
      fields: form.value?.fields ?? [],
      refusal: null,
      draft: null,
      problem: passageOf(error),
    }));
    if (!isStale) form.value = checked;
  }
  checking = undefined;
}

/** However fast the owner types, only the latest answers are checked. Ends when they are. */
export function checkAnswers(): Promise<void> {
  isStale = true;
  return (checking ??= checkUntilFresh());
}

/** The form once the last key that was pressed has counted. */
export async function settledForm(): Promise<Form | null> {
  await checking;
  return form.value;
}

export function answer(key: string, text: string): void {
  given.value = { ...given.value, [key]: text };
  void checkAnswers();
}

function startFrom(name: string, load: () => Promise<null>): Promise<void> {
  return loading.run(async () => {
    await load();
    given.value = {};
    await checkAnswers();
    origin.value = name;
    return null;
  });
}

export function startFromBoard(): Promise<void> {
  return startFrom(THE_BOARD, () => call("start_from_board", {}));
}

export function startFromFile(file: File): Promise<void> {
  return startFrom(file.name, async () => {
    const content = await contentOf(file, "configuration");
    editedText.value = new TextDecoder().decode(content);
    await call("start_from_file", { name: file.name }, content);
    return (editedText.value = null);
  });
}

export function scan(): Promise<void> {
  return scanning.run(async () => {
    const heard = await inTurn(() => call("scan", {}));
    await checkAnswers();
    return heard;
  });
}
