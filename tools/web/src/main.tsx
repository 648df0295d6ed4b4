/** Draws the first screen at once, and starts Python when the rest of the file has been read. */

import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import { Frame } from "./frame";
import "./page.css";
import { call, startPython } from "./python";
import { openFile } from "./state/actions";
import { checkAnswers } from "./state/answers";
import { greeting } from "./state/board";

render(<Frame />, document.getElementById("app")!);

addEventListener("DOMContentLoaded", () => {
  startPython();
  void call("greet", {}).then((greeted) => {
    greeting.value = greeted;
    return checkAnswers();
  });
});

// Left to itself, the browser would open a dropped file in the page's place.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  openFile(file);
});
