// All that mod.ts reaches outside this project. The specifiers are full, since a module imported by
// URL does not see the import map.

export * as acorn from "npm:acorn@8.19.2";
export { generate } from "npm:astring@1.9.0";
