// Light or dark: the system's choice, until the user makes one.

import { redraw } from "./plots.js";

const STORAGE_KEY = "nlin-theme";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function showTheme() {
  document.documentElement.dataset.theme = localStorage.getItem(STORAGE_KEY) ?? (systemIsDark.matches ? "dark" : "light");
  redraw();
}

export function toggleTheme() {
  localStorage.setItem(STORAGE_KEY, document.documentElement.dataset.theme === "dark" ? "light" : "dark");
  showTheme();
}

export function watchTheme() {
  systemIsDark.addEventListener("change", showTheme);
  showTheme();
}
