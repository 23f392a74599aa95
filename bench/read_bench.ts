// Reading Matrix Market files of five million entries with 17-digit values, in order and shuffled.

import { readMatrix } from "../mod.ts";
import { lazy } from "../src/core/lazy.ts";
import { Random } from "../src/core/random.ts";

const ORDER = 500_000, PER_COLUMN = 10;

function writeSample(order: "by columns" | "shuffled"): string {
  const path = Deno.makeTempFileSync({ suffix: ".mtx" }), random = new Random(1);
  const sizes = `${ORDER} ${ORDER} ${ORDER * PER_COLUMN}`;
  Deno.writeTextFileSync(path, `%%MatrixMarket matrix coordinate real general\n${sizes}\n`);
  for (let first = 0; first < ORDER; first += 1000) {
    const lines = Array.from({ length: 1000 * PER_COLUMN }, (_, k) => {
      const j = order === "shuffled" ? random.integer(ORDER) : first + Math.floor(k / PER_COLUMN);
      return `${1 + random.integer(ORDER)} ${1 + j} ${random.normal().toExponential(16)}\n`;
    });
    Deno.writeTextFileSync(path, lines.join(""), { append: true });
  }
  return path;
}

for (const order of ["by columns", "shuffled"] as const) {
  const sample = lazy(() => writeSample(order)), seconds: number[] = [];
  Deno.bench(`read 5e6 entries, ${order}`, { n: 3, warmup: 0 }, async (timer) => {
    const path = sample(), start = performance.now();
    timer.start();
    await readMatrix(path);
    timer.end();
    seconds.push((performance.now() - start) / 1000);
  });
  addEventListener("unload", () => {
    if (seconds.length === 0) return;
    const megabytes = Deno.statSync(sample()).size / 1e6;
    const rates = seconds.map((time) => (megabytes / time).toFixed(0)).join(", ");
    console.log(`${order}: ${megabytes.toFixed(0)} MB at ${rates} MB/s`);
    Deno.removeSync(sample());
  });
}
