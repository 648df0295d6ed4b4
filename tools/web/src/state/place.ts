/** Which step is shown. It is in the address, so that the browser's Back works. */

import { signal } from "@preact/signals";

export const STEPS = [
  { name: "connect", title: "Connect" },
  { name: "answer", title: "Answer" },
  { name: "wire", title: "Wire" },
  { name: "install", title: "Install" },
  { name: "see", title: "See it work" },
] as const;
export type Place = (typeof STEPS)[number]["name"] | "recording" | "licences";

const PLACES: Place[] = [...STEPS.map((step) => step.name), "recording", "licences"];

function placeInAddress(): Place {
  return PLACES.find((name) => `#${name}` === location.hash) ?? "connect";
}

export const place = signal(placeInAddress());
addEventListener("hashchange", () => (place.value = placeInAddress()));

export function goTo(next: Place): void {
  place.value = location.hash = next;
}
