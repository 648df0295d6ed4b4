/** Step 2: the questions, and the file that they make. */

import { useSignal } from "@preact/signals";
import { save } from "../files";
import { FileButton, Working } from "../parts/controls";
import { Notice, Trouble } from "../parts/words";
import {
  editedText,
  form,
  loading,
  origin,
  settledForm,
  startFromBoard,
  startFromFile,
  THE_BOARD,
} from "../state/answers";
import { boardsOwnText, found } from "../state/board";
import { goTo } from "../state/place";
import { Question } from "./question";

const EDITED = "the edited text";

async function saveAnswers(): Promise<void> {
  const draft = (await settledForm())?.draft;
  if (draft) save("bike.toml", draft.text);
}

export function SaveAnswers() {
  return (
    <button type="button" disabled={!form.value?.draft} onClick={() => void saveAnswers()}>
      Save bike.toml
    </button>
  );
}

/** For the keys that no question stands for, and for a file with a mistake in it. */
function Editor({ text }: { text: string }) {
  const use = () => startFromFile(new File([editedText.value ?? text], EDITED));
  return (
    <details
      class="card"
      open={loading.problem.value && editedText.value !== null ? true : undefined}
    >
      <summary>Edit the file as text</summary>
      <label class="field">
        <span>This is bike.toml. What you add here is kept when you change an answer.</span>
        <textarea
          rows={16}
          spellcheck={false}
          value={editedText.value ?? text}
          onInput={(event) => (editedText.value = event.currentTarget.value)}
        />
      </label>
      {editedText.value !== null && <Trouble problem={loading.problem.value} />}
      <div class="buttons">
        <button type="button" disabled={editedText.value === null} onClick={() => void use()}>
          Use this text
        </button>
        {editedText.value !== null && (
          <span class="soft">Your changes do not count until you press it.</span>
        )}
      </div>
    </details>
  );
}

export function Answer() {
  const showsProblems = useSignal(false);
  const now = form.value;
  async function goOn(event: Event) {
    event.preventDefault();
    const settled = await settledForm();
    if (settled?.draft) return goTo("wire");
    showsProblems.value = true;
    const open = settled?.fields.find((each) => each.problem);
    document.querySelector<HTMLElement>(`[name="${open?.key ?? "bike"}"]`)?.focus();
  }
  return (
    <>
      <h1 tabIndex={-1}>Answer a few questions</h1>
      <p class="intro">
        {origin.value ? (
          <>
            The answers start from <bdi>{origin.value}</bdi>.
          </>
        ) : (
          "The most common answers are filled in."
        )}{" "}
        Change the ones that differ for you.
      </p>
      <div class="buttons">
        <FileButton onFile={(file) => void startFromFile(file)}>Load a bike.toml</FileButton>
        {found.value?.config_text && origin.value !== THE_BOARD && (
          <button type="button" onClick={() => void startFromBoard()}>
            Start from the board's configuration
          </button>
        )}
      </div>
      <Trouble problem={loading.problem.value} />
      {!now && <Working title="Loading the questions" />}
      {now && (
        <form onSubmit={(event) => void goOn(event)}>
          <div class="card questions">
            {now.fields.map((field) => (
              <Question key={field.key} field={field} showsProblems={showsProblems.value} />
            ))}
          </div>
          {now.refusal && (
            <Notice tone="bad">
              <p>{now.refusal}</p>
            </Notice>
          )}
          <Trouble problem={now.problem} />
          {now.draft && (
            <Notice tone="plain">
              <h2>What the board will do</h2>
              {now.draft.review.map((line) => (
                <p>{line}</p>
              ))}
            </Notice>
          )}
          <Editor text={now.draft?.text ?? boardsOwnText.value ?? ""} />
          <div class="buttons">
            <button type="submit" class="primary">
              Next: wire it
            </button>
            <SaveAnswers />
          </div>
        </form>
      )}
    </>
  );
}
