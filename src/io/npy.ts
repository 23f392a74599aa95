/** NumPy's binary format, versions 1 to 3. */

import { MAX_INDEX } from "../core/checks.ts";
import { describe, InputError } from "../core/errors.ts";
import { Growing } from "../core/growing.ts";
import { Matrix } from "../linalg/matrix.ts";
import { type Bytes, joined, peek } from "./files.ts";

export const NPY_MAGIC = Uint8Array.from("\x93NUMPY", (letter) => letter.charCodeAt(0));
const LONGEST_HEADER = 1 << 16;

type Getter = (view: DataView, at: number, isLittle: boolean) => number | bigint;

const TYPES = new Map<string, Getter>([
  ["f8", (view, at, isLittle) => view.getFloat64(at, isLittle)],
  ["f4", (view, at, isLittle) => view.getFloat32(at, isLittle)],
  ["f2", (view, at, isLittle) => view.getFloat16(at, isLittle)],
  ["i8", (view, at, isLittle) => view.getBigInt64(at, isLittle)],
  ["i4", (view, at, isLittle) => view.getInt32(at, isLittle)],
  ["i2", (view, at, isLittle) => view.getInt16(at, isLittle)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u8", (view, at, isLittle) => view.getBigUint64(at, isLittle)],
  ["u4", (view, at, isLittle) => view.getUint32(at, isLittle)],
  ["u2", (view, at, isLittle) => view.getUint16(at, isLittle)],
  ["u1", (view, at) => view.getUint8(at)],
  ["b1", (view, at) => Number(view.getUint8(at) !== 0)],
]);

interface Header {
  rows: number;
  cols: number;
  isByColumns: boolean;
  isLittle: boolean;
  /** The bytes of an entry. */
  size: number;
  get: Getter;
}

/** A vector becomes a column, and a scalar a 1×1 matrix. */
export async function readNpy(path: string, chunks: AsyncGenerator<Bytes>): Promise<Matrix> {
  const fail = (problem: string): never => {
    throw new InputError(`${path}: ${problem}`);
  };
  const { head, all } = await peek(chunks, LONGEST_HEADER);
  if (head.length < 12) fail("the file ends within its header");
  if (head[6] < 1 || head[6] > 3) fail(`npy version ${head[6]} is unknown`);
  const view = new DataView(head.buffer), start = head[6] === 1 ? 10 : 12;
  const end = start + (start === 10 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (end > head.length) fail("the header is cut short, or too long");
  const header = parseHeader(new TextDecoder().decode(head.subarray(start, end)), fail);
  const { rows, cols, size, get, isLittle } = header, count = rows * cols;

  const values = new Growing(Float64Array, count);
  let skip = end, rest: Bytes = new Uint8Array(0);
  for await (const chunk of all) {
    const bytes = joined(rest, chunk.subarray(skip)), whole = bytes.length - bytes.length % size;
    const entries = new DataView(bytes.buffer, bytes.byteOffset);
    if (values.length + bytes.length / size > count) {
      fail(`there is more data than its ${count} entries`);
    }
    for (let at = 0; at < whole; at += size) {
      const value = get(entries, at, isLittle);
      if (typeof value === "bigint" && BigInt(Number(value)) !== value) {
        fail(`entry ${values.length} is ${value}, which fp64 cannot hold exactly`);
      }
      values.push(Number(value));
    }
    [skip, rest] = [0, bytes.subarray(whole)];
  }
  if (values.length < count) fail(`the file ends after ${values.length} of its ${count} entries`);
  return header.isByColumns || count === 0
    ? new Matrix(rows, cols, values.view())
    : new Matrix(cols, rows, values.view()).transpose();
}

/** The header is a Python literal, which is matched and never evaluated. */
function parseHeader(text: string, fail: (problem: string) => never): Header {
  const field = (name: string, pattern: string): string =>
    new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(text)?.[1] ??
      fail(`the header has no plain ${name}. Save an ordinary array of real numbers`);
  const type = field("descr", `['"]([^'"]*)['"]`), code = type.replace(/^[<>|=]/, "");
  const get = TYPES.get(code) ??
    fail(
      `its type is ${describe(type)}, but Mantissa reads only real ones: ${
        [...TYPES.keys()].join(", ")
      }`,
    );
  const shape = field("shape", "\\(((?:\\s*\\d+L?\\s*,)*(?:\\s*\\d+L?)?\\s*)\\)").match(/\d+/g) ??
    [];
  if (shape.length > 2) {
    fail(`the array has ${shape.length} dimensions, but a matrix has at most 2`);
  }
  const [rows = 1, cols = 1] = shape.map(Number);
  if (Math.max(rows, cols, rows * cols) > MAX_INDEX) {
    fail(`${rows}×${cols} is too large for a dense matrix`);
  }
  const isByColumns = field("fortran_order", "(True|False)") === "True";
  return { rows, cols, isByColumns, isLittle: type[0] !== ">", size: Number(code[1]), get };
}

export function* npyBytes({ rows, cols, data }: Matrix, isVector: boolean): Generator<Bytes> {
  const shape = isVector ? `(${rows},)` : `(${rows}, ${cols})`;
  const fields = `{'descr': '<f8', 'fortran_order': ${
    isVector ? "False" : "True"
  }, 'shape': ${shape}, }`;
  // The data starts at a multiple of 64 bytes.
  const text = `${fields.padEnd(128 - 11)}\n`;
  yield Uint8Array.of(...NPY_MAGIC, 1, 0, text.length, 0, ...new TextEncoder().encode(text));
  for (let first = 0; first < data.length; first += 1 << 15) {
    const values = data.subarray(first, first + (1 << 15)),
      view = new DataView(new ArrayBuffer(8 * values.length));
    values.forEach((value, k) => view.setFloat64(8 * k, value, true));
    yield new Uint8Array(view.buffer);
  }
}
