import js from "@eslint/js";
import ts from "typescript-eslint";

export default ts.config(
  { ignores: ["dist"] },
  js.configs.recommended,
  // The type checker knows the globals, in scripts too.
  { rules: { "no-undef": "off" } },
  {
    files: ["src/**/*.ts"],
    extends: ts.configs.strictTypeChecked,
    languageOptions: { parserOptions: { projectService: true } },
  },
);
