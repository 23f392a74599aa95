/** Reads and writes files in pieces, so that memory does not grow with the file. */

import { fileURLToPath } from "node:url";
import { check } from "../core/checks.ts";
import { InputError, reasonOf, SetupError } from "../core/errors.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

const CHUNK_BYTES = 1 << 16;
const GZIP_MAGIC = [0x1f, 0x8b];
/**
 * Past the first size, a gzipped file may be packed by this ratio at most. Real data is by 3 to 20.
 */
const FREELY_UNPACKED = 2 ** 28, MOST_PACKING = 100;
const SUSPICIOUS_FROM = 2 ** 22;

export function toPath(path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  check(typeof path === "string" && path !== "", "path", "be a file's path or file: URL", path);
  return path;
}

/** Yields a file's bytes, unpacked if they are gzipped. */
export async function* readBytes(path: string, mayLookAhead = true): AsyncGenerator<Bytes> {
  try {
    using file = await Deno.open(path);
    const { head, all } = await peek(chunksOf(file), GZIP_MAGIC.length);
    // A first pass that keeps nothing refuses a bomb before its contents fill the memory.
    const lookAhead = async (): Promise<void> => {
      if (mayLookAhead && (await file.stat()).isFile) {
        for await (const _ of readBytes(path, false));
      }
    };
    yield* GZIP_MAGIC.every((byte, k) => head[k] === byte) ? gunzip(all, lookAhead) : all;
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
  let head: Bytes = new Uint8Array(0);
  while (head.length < count) {
    const { value, done } = await chunks.next();
    if (done) break;
    head = joined(head, value);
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

/** One array after the other. It is the second itself if the first is empty. */
export function joined(first: Bytes, second: Bytes): Bytes {
  if (first.length === 0) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export function writeLines(path: string, lines: Iterable<string>): Promise<void> {
  function* pieces(): Generator<string> {
    let piece = "";
    for (const line of lines) {
      piece += `${line}\n`;
      if (piece.length < CHUNK_BYTES) continue;
      yield piece;
      piece = "";
    }
    yield piece;
  }
  return writeText(path, pieces());
}

export function writeText(path: string, pieces: Iterable<string>): Promise<void> {
  const encoder = new TextEncoder();
  return writeBytes(path, Iterator.from(pieces).map((piece) => encoder.encode(piece)));
}

/**
 * Gzips if the name ends in ".gz". The file is replaced only once all of it is written, so a
 * failure leaves the old one whole.
 */
export async function writeBytes(path: string, pieces: Iterable<Bytes>): Promise<void> {
  const plain = ReadableStream.from(pieces);
  const bytes = /\.gz$/i.test(path) ? plain.pipeThrough(new CompressionStream("gzip")) : plain;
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

async function* gunzip(
  chunks: AsyncGenerator<Bytes>,
  lookAhead: () => Promise<void>,
): AsyncGenerator<Bytes> {
  let packed = 0, unpacked = 0, hasLooked = false;
  async function* counted(): AsyncGenerator<Bytes> {
    for await (const chunk of chunks) {
      // Each small piece can unpack to a thousand times its size.
      for (let at = 0; at < chunk.length; at += 4096) {
        packed += Math.min(4096, chunk.length - at);
        yield chunk.subarray(at, at + 4096);
      }
    }
  }
  for await (const chunk of inflate(counted())) {
    unpacked += chunk.length;
    if (unpacked > Math.max(FREELY_UNPACKED, MOST_PACKING * packed)) {
      throw new Error(
        `it unpacks to over ${
          FREELY_UNPACKED >> 20
        } MiB, and over ${MOST_PACKING} times its size. ` +
          "If that is right, unpack it first",
      );
    }
    if (!hasLooked && unpacked > Math.max(SUSPICIOUS_FROM, MOST_PACKING * packed)) {
      hasLooked = true;
      await lookAhead();
    }
    yield chunk;
  }
}

async function* inflate(packed: AsyncGenerator<Bytes>): AsyncGenerator<Bytes> {
  try {
    yield* ReadableStream.from(packed).pipeThrough(new DecompressionStream("gzip"));
  } catch (error) {
    throw new Error(`its gzip data is damaged or cut short (${reasonOf(error)})`);
  }
}

function fileError(action: "read" | "write", path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  if (error instanceof Deno.errors.NotCapable) {
    const what = action === "write" ? `in the folder of ${path}` : path;
    return new SetupError(`Mantissa needs permission to ${action} ${what}: add --allow-${action}`);
  }
  const reason = reasonOf(error).replace(/ \(os error \d+\).*/, "");
  return new InputError(`Cannot ${action} ${path}: ${reason[0].toLowerCase()}${reason.slice(1)}`);
}
