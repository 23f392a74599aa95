// Full specifiers, since a module imported by URL does not see the import map.

export * as Plot from "npm:@observablehq/plot@0.6.19";
export { DOMParser } from "npm:linkedom@0.18.15";
