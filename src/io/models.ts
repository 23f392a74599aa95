/** Trained models as versioned JSON. Every version that was ever written must stay readable. */

import { crc32 } from "node:zlib";
import { check } from "../core/checks.ts";
import { describe, InputError, reasonOf } from "../core/errors.ts";
import { GaussianProcess } from "../predict/gaussian_process.ts";
import { ParameterPredictor } from "../predict/parameter_predictor.ts";
import { toPath, writeText } from "./files.ts";
import { readLines } from "./text.ts";

const FORMAT = "mantissa-model", VERSION = 1;
const KINDS = { "gaussian-process": GaussianProcess, "parameter-predictor": ParameterPredictor };
const MOST_CHARACTERS = 1 << 28;

/** Of the content, so that a change of indentation or of the keys' order is no damage. */
function checksumOf(model: unknown): number {
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1))
      : value;
  return crc32(JSON.stringify(model, sorted) ?? "");
}

/**
 * Saves a model. An old file is replaced only when the new one is complete.
 *
 * @example Usage
 * ```ts ignore
 * import { GaussianProcess, readModel, writeModel } from "@mantissa/mantissa";
 *
 * await writeModel("model.json", GaussianProcess.fit([[0], [1]], [3, 5]));
 * (await readModel("model.json")).predict([0.5]);
 * ```
 */
export async function writeModel(
  path: string | URL,
  model: GaussianProcess | ParameterPredictor,
): Promise<void> {
  const kind = Object.entries(KINDS).find(([, type]) => model instanceof type)?.[0];
  check(kind !== undefined, "model", "be a GaussianProcess or a ParameterPredictor", model);
  const file = { format: FORMAT, version: VERSION, kind, checksum: checksumOf(model), model };
  await writeText(toPath(path), [`${JSON.stringify(file, null, 2)}\n`]);
}

/**
 * Loads a model that {@linkcode writeModel} saved. Name its kind to insist on it.
 *
 * @throws {InputError} If the file is damaged, of another kind, or from a newer release.
 */
export function readModel(path: string | URL, kind: "gaussian-process"): Promise<GaussianProcess>;
/** Loads a parameter predictor. */
export function readModel(
  path: string | URL,
  kind: "parameter-predictor",
): Promise<ParameterPredictor>;
/** Loads a model of either kind. */
export function readModel(path: string | URL): Promise<GaussianProcess | ParameterPredictor>;
export async function readModel(
  path: string | URL,
  wanted?: string,
): Promise<GaussianProcess | ParameterPredictor> {
  const file = toPath(path);
  let text = "";
  for await (const piece of readLines(file)) {
    if ((text += piece).length > MOST_CHARACTERS) {
      throw new InputError(`${file} is too large for a model`);
    }
  }
  try {
    const { format, version, kind, checksum, model } = JSON.parse(text) ?? {};
    if (format !== FORMAT) throw new Error("it is not a model of Mantissa's");
    if (version !== VERSION) {
      const remedy = version > VERSION ? ". Upgrade Mantissa" : "";
      throw new Error(
        `its format version is ${describe(version)}, and this release reads ${VERSION}${remedy}`,
      );
    }
    if (!Object.hasOwn(KINDS, kind) || kind !== (wanted ?? kind)) {
      throw new Error(`it holds a model of the kind ${describe(kind)}`);
    }
    if (checksum !== checksumOf(model)) {
      throw new Error("it is damaged: its checksum does not match");
    }
    return KINDS[kind as keyof typeof KINDS].fromJSON(model);
  } catch (error) {
    const cause = error instanceof SyntaxError ? "it is damaged or cut short: " : "";
    throw new InputError(`Cannot read ${file}: ${cause}${reasonOf(error)}`);
  }
}
