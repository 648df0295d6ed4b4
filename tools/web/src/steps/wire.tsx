/** Step 3: the wiring's own page, which Python writes, with ticks that outlast a reload. */

import { useEffect, useRef } from "preact/hooks";
import { save } from "../files";
import { NeedsStep, Next, Working } from "../parts/controls";
import { Trouble } from "../parts/words";
import { call } from "../python";
import { form, given } from "../state/answers";
import { isSimulated } from "../state/board";
import { Task } from "../task";
import { SaveAnswers } from "./answer";

const WITHIN_THE_PAGE = `
  header p { display: none; }
  h1 { font-size: 1.4em; }
  code { font: inherit; font-weight: 600; user-select: auto; }
  input { accent-color: var(--blue); }
  figure div { border-radius: 6px; }
  :focus-visible { outline: 3px solid var(--blue); outline-offset: 2px; }
  @media print { header p { display: block; } }
`;

const drawing = new Task<string>();

/** Ticks belong to the very steps that they were made on. */
function keyOf(text: string): string {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return `soco-bms ticks ${hash}${isSimulated.value ? " simulated" : ""}`;
}

function keepTicks(root: ShadowRoot, key: string): void {
  const boxes = [...root.querySelectorAll("input")];
  try {
    const ticks = localStorage.getItem(key) ?? "";
    for (const [index, box] of boxes.entries()) {
      box.checked = ticks[index] === "x";
      box.onchange = () =>
        localStorage.setItem(key, boxes.map((each) => (each.checked ? "x" : "-")).join(""));
    }
  } catch {
    // A browser that keeps nothing still lets the owner tick.
  }
}

/** Python has escaped all text in `html`. The shadow root keeps its styles to itself. */
function Steps({ html }: { html: string }) {
  const host = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const root = host.current!.shadowRoot ?? host.current!.attachShadow({ mode: "open" });
    const style = page.querySelector("style")!;
    style.append(WITHIN_THE_PAGE);
    root.replaceChildren(style, ...page.querySelector("main")!.children);
    keepTicks(root, keyOf(html));
  }, [html]);
  return <div class="card wiring" ref={host} />;
}

export function Wire() {
  const [draft, html] = [form.value?.draft, drawing.result.value];
  useEffect(() => {
    if (draft) void drawing.run(() => call("wiring", { given: given.value }));
    return () => drawing.clear();
  }, [draft?.text]);
  return (
    <>
      <div class="not-printed">
        <h1 tabIndex={-1}>Wire it, one step at a time</h1>
        {!draft && (
          <NeedsStep to="answer" label="Go to the questions">
            The steps are made for your board and pack, so answer the questions first.
          </NeedsStep>
        )}
        {drawing.isRunning.value && <Working title="Drawing your circuit" />}
        <Trouble problem={drawing.problem.value} />
        {draft && html && (
          <>
            <p class="intro">
              These steps are for your very board and pack. Tick off each meter test as you go. You
              can install before you solder, and you can close this page in between: save your
              answers, and it remembers your ticks.
            </p>
            <div class="buttons">
              <Next to="install">Next: install</Next>
              <button type="button" onClick={() => print()}>
                Print
              </button>
              <button type="button" onClick={() => save("bike-wiring.html", html)}>
                Save for your phone
              </button>
              <SaveAnswers />
            </div>
          </>
        )}
      </div>
      {draft && html && (
        <>
          <Steps html={html} />
          <div class="buttons not-printed">
            <Next to="install">Go on to install</Next>
          </div>
        </>
      )}
    </>
  );
}
