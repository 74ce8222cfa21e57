// Light and dark. The page follows the system until the user chooses.
import { ifStorageAllows } from "../work/store";
import { onClick } from "./dom";

const key = "piton-playground/theme";

export function startTheme(): void {
  const { style } = document.documentElement;
  const system = (): string => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  style.colorScheme = ifStorageAllows(() => localStorage.getItem(key)) ?? "";
  onClick("theme", () => {
    const next = (style.colorScheme || system()) === "dark" ? "light" : "dark";
    style.colorScheme = next === system() ? "" : next;
    ifStorageAllows(() => { localStorage.setItem(key, style.colorScheme); });
  });
}
