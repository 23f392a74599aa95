/** Reads and writes files in pieces, so that memory does not grow with the file. */

import { fileURLToPath } from "node:url";
import { check } from "../core/checks.ts";
import { InputError, reasonOf, SetupError } from "../core/errors.ts";

type Bytes = Uint8Array<ArrayBuffer>;

const CHUNK_BYTES = 1 << 16;
const GZIP_MAGIC = [0x1f, 0x8b];

export function toPath(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  check(typeof path === "string" && path !== "", "path", "be a file's path or file: URL", path);
  return path;
}

/** Yields a file's bytes, unpacked if they are gzipped. */
export async function* readBytes(path: string): AsyncGenerator<Bytes> {
  try {
    using file = await Deno.open(path);
    const { head, all } = await peek(chunksOf(file), GZIP_MAGIC.length);
    yield* GZIP_MAGIC.every((byte, k) => head[k] === byte) ? gunzip(all) : all;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/**
 * Returns at least `count` bytes from the start of a stream, if it has them, and the whole stream.
 */
export async function peek(
  chunks: AsyncGenerator<Bytes>,
  count: number,
): Promise<{ head: Bytes; all: AsyncGenerator<Bytes> }> {
  let head = new Uint8Array(0);
  while (head.length < count) {
    const { value, done } = await chunks.next();
    if (done) break;
    const longer = new Uint8Array(head.length + value.length);
    longer.set(head);
    longer.set(value, head.length);
    head = longer;
  }
  async function* all(): AsyncGenerator<Bytes> {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return { head, all: all() };
}

/**
 * Writes text, gzipped if the name ends in ".gz". The file is replaced only once all of it is
 * written, so a failure leaves the old one whole.
 */
export async function writeText(path: string, pieces: Iterable<string>): Promise<void> {
  const encoded = ReadableStream.from(pieces).pipeThrough(new TextEncoderStream());
  const bytes = /\.gz$/i.test(path) ? encoded.pipeThrough(new CompressionStream("gzip")) : encoded;
  try {
    // Without permission to read, the file counts as new.
    const mayRead = Deno.permissions.querySync({ name: "read", path }).state === "granted";
    const old = mayRead ? await Deno.stat(path).catch(() => undefined) : undefined;
    // A pipe or a device must be written to, not replaced.
    if (old && !old.isFile) return await Deno.writeFile(path, bytes);
    await replace(old ? await Deno.realPath(path) : path, bytes, old?.mode ?? undefined);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

async function replace(
  path: string,
  bytes: ReadableStream<Uint8Array>,
  mode?: number,
): Promise<void> {
  const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  try {
    await Deno.writeFile(draft, bytes, { createNew: true, mode });
    await Deno.rename(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw error;
  }
}

async function* chunksOf(file: Deno.FsFile): AsyncGenerator<Bytes> {
  for (;;) {
    const buffer = new Uint8Array(CHUNK_BYTES), count = await file.read(buffer);
    if (count === null) return;
    yield buffer.subarray(0, count);
  }
}

async function* gunzip(packed: AsyncGenerator<Bytes>): AsyncGenerator<Bytes> {
  try {
    yield* ReadableStream.from(packed).pipeThrough(new DecompressionStream("gzip"));
  } catch (error) {
    throw new Error(`its gzip data is damaged or cut short (${reasonOf(error)})`);
  }
}

function fileError(action: "read" | "write", path: string, error: unknown): Error {
  if (error instanceof Deno.errors.NotCapable) {
    const what = action === "write" ? `in the folder of ${path}` : path;
    return new SetupError(`Mantissa needs permission to ${action} ${what}: add --allow-${action}`);
  }
  const reason = reasonOf(error).replace(/ \(os error \d+\).*/, "");
  return new InputError(`Cannot ${action} ${path}: ${reason[0].toLowerCase()}${reason.slice(1)}`);
}
