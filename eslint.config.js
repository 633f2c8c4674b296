import js from "@eslint/js"
import globals from "globals"

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, Bokeh: "readonly" } },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  {
    ignores: ["assets/scripts/bokeh_internals.js"],
    rules: {
      "no-restricted-properties": [
        "error",
        { object: "Bokeh", property: "require", message: "Private names belong in bokeh_internals.js." },
      ],
    },
  },
]
