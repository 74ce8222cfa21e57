// Dialogs that ask one thing.
import { button, element } from "./dom";

export interface Question {
  title: string;
  help?: string;
  /** With a value, there is a box to edit it in. */
  value?: string;
  isReadOnly?: boolean;
  /** Says what is wrong with a value, if anything is. */
  check?: (value: string) => string | undefined;
  /** The labels of the buttons. Enter presses the first. */
  choices: string[];
}

/** Resolves to undefined if the user declines. */
export function ask({ title, help, value, isReadOnly = false, check, choices }: Question): Promise<{ value: string; choice: string } | undefined> {
  const box = Object.assign(element("input", ""), { value: value ?? "", ariaLabel: title, readOnly: isReadOnly, spellcheck: false, autocapitalize: "off" });
  const problem = Object.assign(element("p", "problem"), { role: "alert" });
  const buttons = choices.map((choice, i) => element("button", i === 0 ? "primary" : "", choice));
  const cancel = button("", "", () => { dialog.close(); }, isReadOnly ? "Close" : "Cancel");
  const form = element("form", "", element("h2", "", title), element("p", "", help), value !== undefined && box, problem, element("div", "buttons", ...buttons, cancel));
  const dialog = Object.assign(element("dialog", "", form), { ariaLabel: title });
  document.body.append(dialog);
  dialog.showModal();
  if (value === undefined) cancel.focus();
  else box.select();

  return new Promise((resolve) => {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const answer = box.value.trim();
      problem.textContent = value !== undefined && answer === "" ? "This cannot be empty." : (check?.(answer) ?? "");
      if (problem.textContent) return;
      dialog.close();
      resolve({ value: answer, choice: event.submitter?.textContent ?? "" });
    });
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(undefined);
    });
  });
}
