// Draws a machine word.
import { element } from "./dom";

export function hexOf(word: number): string {
  return `#x${word.toString(16).toUpperCase().padStart(8, "0")}`;
}

/** All 32 bits, in bytes. The zeros are faint, so that a word's pattern shows from the back of a room. */
export function bitsOf(word: number): HTMLElement {
  const bytes = word.toString(2).padStart(32, "0").match(/.{8}/g) ?? [];
  const runs = (byte: string): HTMLElement[] => (byte.match(/0+|1+/g) ?? []).map((run) => element("span", run.startsWith("0") ? "ladder-zeros" : "", run));
  return element("span", "ladder-bits", ...bytes.map((byte) => element("span", "", ...runs(byte))));
}
