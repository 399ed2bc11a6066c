// Run from the top of the project, so that it covers the pages too. `npm run lint` does that.

import js from "@eslint/js";
import globals from "globals";
const NO_TUPLE_ASSIGNMENT = {
  selector: [
    "VariableDeclarator[id.type=ArrayPattern][init.type=ArrayExpression]",
    "AssignmentExpression[left.type=ArrayPattern][right.type=ArrayExpression]",
  ].join(),
  message: "Give each variable a statement of its own.",
};

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "id-denylist": ["error", "it"],
      "no-nested-ternary": "error",
      "no-restricted-syntax": ["error", NO_TUPLE_ASSIGNMENT],
      "no-var": "error",
      "prefer-const": "error",
    },
    // The tests need these too, because they hold functions that run in the page.
    languageOptions: { globals: globals.browser },
  },
  { files: ["tests/browser/**"], languageOptions: { globals: globals.node } },
];
