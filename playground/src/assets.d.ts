// What scripts/build.ts provides.

declare module "*.wasm" {
  const url: string;
  export default url;
}

declare const EXAMPLES: [name: string, text: string][];
