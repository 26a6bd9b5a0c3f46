import js from "@eslint/js";

// The tree-sitter command gives these to the grammar.
const builders = "alias choice field grammar optional prec repeat repeat1 reserved seq token".split(
  " ",
);

export default [
  js.configs.recommended,
  {
    files: ["grammar.js"],
    languageOptions: { globals: Object.fromEntries(builders.map((name) => [name, "readonly"])) },
  },
];
