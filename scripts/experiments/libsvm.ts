import { type LibsvmData, readLibsvm } from "../../src/io/libsvm.ts";
import type { Lab } from "./lab.ts";

/** Reads a set from the folder that MANTISSA_DATA names. If it is missing, it tells the lab. */
export async function libsvmSet(lab: Lab, name: string): Promise<LibsvmData | undefined> {
  const path = `${Deno.env.get("MANTISSA_DATA")}/libsvm/${name}`;
  for (const file of [path, `${path}.gz`]) {
    if (await Deno.stat(file).then(Boolean, () => false)) return await readLibsvm(file);
  }
  const comparison = { claim: `The runs on ${name}`, paper: "", ours: "not run" };
  lab.observe(
    comparison,
    "cannot be reproduced",
    `MANTISSA_DATA names no folder with libsvm/${name}`,
  );
}
