/** A C struct of a 64-bit little-endian system, filled field by field at byte offsets. */
export class Struct {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly #view: DataView;
  /** An address in a struct does not keep its array from being collected; this does. */
  readonly #arrays = new Map<number, ArrayBufferView>();

  constructor(size: number) {
    this.bytes = new Uint8Array(new ArrayBuffer(size));
    this.#view = new DataView(this.bytes.buffer);
  }

  getInt(offset: number): number {
    return this.#view.getInt32(offset, true);
  }

  getDouble(offset: number): number {
    return this.#view.getFloat64(offset, true);
  }

  setInt(offset: number, value: number): this {
    this.#view.setInt32(offset, value, true);
    return this;
  }

  setSize(offset: number, value: number | bigint): this {
    this.#view.setBigUint64(offset, BigInt(value), true);
    return this;
  }

  setArray(offset: number, array: ArrayBufferView): this {
    // An empty array has no address, and C libraries take a null one for a missing argument.
    const addressable = array.byteLength > 0 ? array : new Float64Array(1);
    this.#arrays.set(offset, addressable);
    return this.setSize(offset, Deno.UnsafePointer.value(Deno.UnsafePointer.of(addressable)));
  }
}

/** Holds a pointer, for a C function that takes the address of one. */
export function addressCell(pointer: Deno.PointerValue = null): BigUint64Array<ArrayBuffer> {
  return BigUint64Array.of(Deno.UnsafePointer.value(pointer));
}
