// Fills the elements that a view names.

import { having, setText } from "./dom.js";

export function showParts({ texts, attributes }) {
  for (const [key, text] of Object.entries(texts)) setText(having("part", key), text);
  for (const [key, values] of Object.entries(attributes)) {
    for (const [name, value] of Object.entries(values)) having("part", key)?.setAttribute(name, value);
  }
}
