/**
 * Large buffers for factors. Touching fresh memory can cost as much as the factorization that
 * fills it, so returned buffers are offered again until the garbage collector wants them.
 */

import { adviseHugePages } from "../../native/kernels/mod.ts";
import { SetupError } from "../core/errors.ts";

/** One for an fp32 factor, and one for the fp64 factor that may follow it. */
const MOST_SPARES = 2;

// The list is held weakly rather than each buffer: a weak target survives until the script next
// awaits, so a loop would otherwise keep every buffer that it ever returned.
let spares = new WeakRef<ArrayBuffer[]>([]);

/** Memory with arbitrary contents, which must not be used after disposal. */
export interface Workspace extends Disposable {
  readonly buffer: ArrayBuffer;
}

/** Returns a buffer of at least this size. */
export function borrow(bytes: number): Workspace {
  const list = spareList();
  const at = list.findIndex(({ byteLength }) => byteLength >= bytes && byteLength < 2 * bytes);
  const buffer = at >= 0 ? list.splice(at, 1)[0] : allocate(bytes);
  let isReturned = false;
  return {
    buffer,
    [Symbol.dispose](): void {
      if (isReturned) return;
      isReturned = true;
      const current = spareList();
      if (current.push(buffer) > MOST_SPARES) current.shift();
    },
  };
}

function spareList(): ArrayBuffer[] {
  let list = spares.deref();
  if (!list) spares = new WeakRef(list = []);
  return list;
}

function allocate(bytes: number): ArrayBuffer {
  let buffer: ArrayBuffer;
  try {
    buffer = new ArrayBuffer(bytes);
  } catch {
    throw new SetupError(`There is no memory for a factor of ${(bytes / 1e9).toFixed(1)} GB`);
  }
  adviseHugePages(buffer);
  return buffer;
}
