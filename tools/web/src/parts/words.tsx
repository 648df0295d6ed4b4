/** Python's words on the page. They are only ever set as text. */

import type { ComponentChildren } from "preact";
import { ACTIONS } from "../state/actions";
import type { Passage } from "../views";

export type Tone = "good" | "warning" | "bad" | "plain";

/** So that a screen reader speaks of an outcome as it comes. */
const ROLES: Partial<Record<Tone, "alert" | "status">> = { bad: "alert", good: "status" };

/** A line that begins with a dash is an item of a list. */
export function Paragraphs({ text }: { text: string }) {
  return (
    <>
      {text
        .split("\n")
        .filter(Boolean)
        .map((line) =>
          line.startsWith("- ") ? <p class="item">{line.slice(2)}</p> : <p>{line}</p>,
        )}
    </>
  );
}

/** Only for our own words: a name from the radio or a file must not become a link. */
export function WithLinks({ text }: { text: string }) {
  return (
    <>
      {text.split(/(https:\/\/\S+)/).map((part, index) =>
        index % 2 ? (
          <a href={part} target="_blank" rel="noreferrer">
            {part}
          </a>
        ) : (
          part
        ),
      )}
    </>
  );
}

export function Words({ passage }: { passage: Passage }) {
  return (
    <>
      <Paragraphs text={passage.text} />
      {passage.actions.length > 0 && (
        <div class="buttons">
          {passage.actions.map(({ name, label }) => (
            <button type="button" onClick={ACTIONS[name]}>
              {label}
            </button>
          ))}
        </div>
      )}
    </>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={ROLES[tone]}>
      {children}
    </div>
  );
}

export function Trouble({ problem }: { problem: Passage | null | undefined }) {
  return problem ? (
    <Notice tone="bad">
      <Words passage={problem} />
    </Notice>
  ) : null;
}
