// Light or dark: the system's choice, until the user makes one.

import { setProps } from "./dom.js";
import { redraw } from "./plots.js";

const STORAGE_KEY = "nlin-theme";
const SCHEME = "data-mantine-color-scheme";

export function toggleTheme() {
  const scheme = document.documentElement.getAttribute(SCHEME) === "dark" ? "light" : "dark";
  setProps("theme", { forceColorScheme: scheme });
  localStorage.setItem(STORAGE_KEY, scheme);
}

export function watchTheme() {
  new MutationObserver(() => redraw()).observe(document.documentElement, { attributeFilter: [SCHEME] });
  const chosen = localStorage.getItem(STORAGE_KEY);
  if (chosen) setProps("theme", { forceColorScheme: chosen });
}
