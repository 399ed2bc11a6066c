// Run from the top of the project, so that it covers the pages too. `npm run lint` does that.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["src/http/page/**"], languageOptions: { globals: globals.browser } },
  // The tests also hold functions that run in the page.
  {
    files: ["tests/browser/**"],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
];
