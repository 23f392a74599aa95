// All that mod.ts reaches outside this project. The specifiers are full, since a module imported by
// URL does not see the import map.

export * as acorn from "npm:acorn@8.19.2";
export { generate } from "npm:astring@1.9.0";
export { parse as parseCsv } from "npm:csv-parse@7.0.3/sync";
export { stringify as stringifyCsv } from "npm:csv-stringify@6.9.0/sync";
