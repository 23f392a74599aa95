import { checkInteger } from "./checks.ts";

/**
 * Seeded random numbers from the xoshiro128** generator.
 * Blackman and Vigna, "Scrambled linear pseudorandom number generators", 2021.
 */
export class Random {
  readonly #state = new Int32Array(4);

  constructor(seed: number) {
    checkInteger("seed", seed, 0, Number.MAX_SAFE_INTEGER);
    // Hashing makes the streams of neighbouring seeds unrelated.
    const high = scramble(Math.floor(seed / 2 ** 32));
    for (let k = 0; k < 4; k++) {
      this.#state[k] = scramble(scramble((seed >>> 0) + (k + 1) * 0x9e3779b9) ^ high);
    }
  }

  /** 32 random bits, as an unsigned integer. */
  bits(): number {
    const s = this.#state;
    const output = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return output >>> 0;
  }

  /** Uniform on [0, 1), with all 53 bits random. */
  uniform(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) * 2 ** -53;
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Uniform on the integers from 0 to `count - 1`. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Fills a vector with independent draws, and returns it. */
  fill(values: Float64Array, distribution: "uniform" | "normal"): Float64Array {
    const isNormal = distribution === "normal";
    for (let i = 0; i < values.length; i++) values[i] = isNormal ? this.normal() : this.uniform();
    return values;
  }
}

function rotate(word: number, by: number): number {
  return (word << by) | (word >>> (32 - by));
}

/** MurmurHash3's finalizer: a bijection on 32-bit words in which every bit affects every other. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
