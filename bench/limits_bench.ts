// Hostile files under a memory cap of 1 GB, and the cost of ordinary files ten times apart in size.

import { gzipSync } from "node:zlib";
import { InputError, Matrix, readMatrix, readSif, SparseMatrix, writeMatrix } from "../mod.ts";
import { megabytes, peakBytes } from "./own_process.ts";

async function report(file: string): Promise<void> {
  const start = performance.now(), before = Deno.memoryUsage().rss;
  const outcome = await (file.endsWith(".SIF") ? readSif(file) : readMatrix(file)).then(
    () => "read",
    (error) => error instanceof InputError ? "refused" : Promise.reject(error),
  );
  const time = (performance.now() - start).toFixed(0), name = file.split("/").at(-1);
  console.log(`${name}: ${outcome} in ${time} ms and ${megabytes(peakBytes() - before)} MB`);
}

const sif = (loops: string[], last: number): string =>
  [
    "NAME          ENDLESS",
    " IE 1                   1",
    ` IE N                   ${last}`,
    "VARIABLES",
    ...loops.map((index) => ` DO ${index}         1                        N`),
    ` X  X(${loops.join(",")})`,
    " ND",
    "ENDATA\n",
  ].join("\n");

async function writeFiles(folder: string): Promise<void> {
  const banner = "%%MatrixMarket matrix coordinate real general\n";
  const texts = {
    "1e10 entries.mtx": `${banner}100000 100000 10000000000\n1 1 1\n`,
    "2e9 entries.mtx": `${banner}100000 100000 2000000000\n1 1 1\n`,
    "1e9 rows.mtx": `${banner}1000000000 1000000000 1\n1 1 1\n`,
    "loop of 2e9.SIF": sif(["I"], 2e9),
    "loop of 2e7.SIF": sif(["I"], 2e7),
    "loops of 1e5 by 1e5.SIF": sif(["I", "J"], 1e5),
  };
  for (const [name, text] of Object.entries(texts)) {
    Deno.writeTextFileSync(`${folder}/${name}`, text);
  }
  const zeros = new TextEncoder().encode("0\n".repeat(2 ** 28 - 16));
  Deno.writeFileSync(`${folder}/512 MiB of zeros.csv.gz`, gzipSync(zeros, { level: 4 }));
  for (const rows of [1e4, 1e5]) {
    for (const type of ["csv", "npy"]) {
      await writeMatrix(`${folder}/${rows} rows.${type}`, Matrix.random(rows, 30));
    }
    await writeMatrix(`${folder}/${rows} rows.mtx`, SparseMatrix.random(rows, rows, 30 / rows));
  }
}

const chosen = Deno.env.get("MANTISSA_MEASUREMENT");
if (chosen) await report(chosen);
else {
  const folder = Deno.makeTempDirSync();
  await writeFiles(folder);
  for (const name of [...Deno.readDirSync(folder)].map((entry) => entry.name).sort()) {
    const args = ["--data=1000000000", Deno.execPath(), "run", "-A", import.meta.url];
    const env = { MANTISSA_MEASUREMENT: `${folder}/${name}` };
    if (!(await new Deno.Command("prlimit", { args, env }).spawn().status).success) {
      Deno.exitCode = 1;
    }
  }
  Deno.removeSync(folder, { recursive: true });
}
