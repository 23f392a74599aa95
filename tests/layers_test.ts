import { posix } from "node:path";
import { assert, assertEquals } from "./support/assert.ts";
import { ROOT } from "./support/files.ts";

/** A folder may import from those before it. */
const LAYERS = [
  "src/core",
  "native",
  "src/precision",
  "src/linalg",
  "src/krylov",
  "src/solve",
  "src/autodiff",
  "src/optimize",
  "src/predict",
  "src/problems",
  "src/io",
  "src/report",
];

function* sourceFiles(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(`${ROOT}${folder}`)) {
    if (isDirectory) yield* sourceFiles(`${folder}/${name}`);
    else if (name.endsWith(".ts")) yield `${folder}/${name}`;
  }
}

const FILES = ["mod.ts", ...sourceFiles("native"), ...sourceFiles("src")];
const textOf = (file) => Deno.readTextFileSync(`${ROOT}${file}`);
const specifiersOf = (file) =>
  [...textOf(file).matchAll(/^(?:import|export)\b[^;=(]*?from "([^"]+)"/gm)].map((match) =>
    match[1]
  );
const importsOf = (file) =>
  specifiersOf(file).filter((specifier) => /^\..*\.ts$/.test(specifier))
    .map((specifier) => posix.join(posix.dirname(file), specifier));
const layerOf = (file) =>
  file === "mod.ts"
    ? LAYERS.length - 1.5
    : LAYERS.findIndex((layer) => file.startsWith(`${layer}/`));

Deno.test("a folder imports only from the layers beneath it", () => {
  for (const file of FILES) {
    assert(layerOf(file) >= 0, `${file} is in no layer`);
    for (const target of importsOf(file)) {
      assert(layerOf(target) >= 0 && layerOf(target) <= layerOf(file), `${file} imports ${target}`);
    }
  }
});

Deno.test("no module imports itself, even through others", () => {
  const cleared = new Set();
  function visit(file, path) {
    assert(!path.includes(file), `cycle: ${[...path, file].join(" → ")}`);
    if (cleared.has(file)) return;
    for (const target of importsOf(file)) visit(target, [...path, file]);
    cleared.add(file);
  }
  for (const file of FILES) visit(file, []);
  assertEquals(cleared.size, FILES.length);
});

Deno.test("the library needs no import map, so it can be imported by URL", () => {
  for (const file of FILES) {
    assertEquals(specifiersOf(file).filter((specifier) => !/^(\.|node:|npm:)/.test(specifier)), []);
  }
});

Deno.test("only native/ opens libraries or handles pointers", () => {
  const outside = FILES.filter((file) => !file.startsWith("native/"));
  assertEquals(outside.filter((file) => /Deno\.(dlopen|Unsafe)/.test(textOf(file))), []);
});
