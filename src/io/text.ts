/** Decodes a file into text with plain line endings, however it was saved. */

import { InputError } from "../core/errors.ts";
import { type Bytes, joined, peek, readBytes } from "./files.ts";

/** No text format of ours has lines near this length, and a binary file may have no line ends. */
const LONGEST_LINE = 1 << 24;

/** Yields a file's text in pieces of whole lines, each of which ends in "\n". */
export function readLines(path: string): AsyncGenerator<string, undefined> {
  return decodeLines(path, readBytes(path));
}

export async function* decodeLines(
  path: string,
  chunks: AsyncGenerator<Bytes>,
): AsyncGenerator<string, undefined> {
  const { head, all } = await peek(chunks, 2);
  const decode = decoderFor(encodingOf(head));
  let rest = "";
  for await (const bytes of all) {
    const text = rest + decode(bytes);
    // A final "\r" waits, since its "\n" may open the next piece.
    const lastReturn = text.includes("\r") ? text.lastIndexOf("\r", text.length - 2) : -1;
    const end = Math.max(text.lastIndexOf("\n"), lastReturn < text.length - 1 ? lastReturn : -1) +
      1;
    rest = text.slice(end);
    if (end > 0) yield withPlainEndings(text.slice(0, end));
    if (rest.length > LONGEST_LINE) {
      throw new InputError(`${path} has a line of over ${LONGEST_LINE} characters: is it text?`);
    }
  }
  rest += decode();
  if (rest) yield withPlainEndings(`${rest}\n`);
}

/**
 * Returns a function that takes each piece, and at the end nothing. Text that turns out not to be
 * UTF-8 goes on as Windows-1252, which is what a spreadsheet saves in the West.
 */
function decoderFor(encoding: string): (bytes?: Bytes) => string {
  let decoder = new TextDecoder(encoding, { fatal: encoding === "utf-8" });
  let held: Bytes = new Uint8Array(0);
  return (bytes) => {
    const piece = bytes ? joined(held, bytes) : held;
    // The start of a character waits here, since a decoder that fails would lose it.
    const lead = bytes ? piece.subarray(-3).findLastIndex((byte) => byte >= 0xc0) : -1;
    const end = lead < 0 ? piece.length : Math.max(piece.length - 3, 0) + lead;
    const ready = piece.subarray(0, end);
    held = piece.subarray(end);
    try {
      return decoder.decode(ready, { stream: bytes !== undefined });
    } catch {
      decoder = new TextDecoder("windows-1252");
      return decoder.decode(ready).replace(/^ï»¿/, "");
    }
  };
}

/** UTF-16 shows by its byte-order mark, or by the zero half of an ASCII first character. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

function withPlainEndings(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}
