/** Small classical problems as plain functions, each with its start. */

type Classic = [f: (x: Float64Array) => number, x0: number[]];

const ones = (n: number): number[] => Array<number>(n).fill(1);

// deno-fmt-ignore
export const CLASSICS: Record<string, Classic> = {
  bowl: [(x) => x.reduce((s, v, i) => s + (i + 1) * (v - 1 / 3) ** 2 / 2, 0), ones(10)],
  raisedBowl: [(x) => x.reduce((s, v, i) => s + (i + 1) * (v - 1 / 3) ** 2 / 2, 1), ones(10)],
  rosenbrock: [([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2, [-1.2, 1]],
  beale: [([x, y]) => [1.5, 2.25, 2.625].reduce((s, c, k) => s + (c - x * (1 - y ** (k + 1))) ** 2, 0), [1, 1]],
  booth: [([x, y]) => (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2, [0, 0]],
  himmelblau: [([x, y]) => (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2, [-1, 1]],
  matyas: [([x, y]) => 0.26 * (x * x + y * y) - 0.48 * x * y, [3, -1]],
  camel: [([x, y]) => (4 - 2.1 * x * x + x ** 4 / 3) * x * x + x * y + (4 * y * y - 4) * y * y, [1, 1]],
  mccormick: [([x, y]) => Math.sin(x + y) + (x - y) ** 2 - 1.5 * x + 2.5 * y + 1, [0, 0]],
  powell: [([a, b, c, d]) => (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4, [3, -1, 0, 1]],
  freudenstein: [([x, y]) => (x - 13 + ((5 - y) * y - 2) * y) ** 2 + (x - 29 + ((y + 1) * y - 14) * y) ** 2, [0.5, -2]],
  denschna: [([x, y]) => x ** 4 + (x + y) ** 2 + (Math.exp(y) - 1) ** 2, [1, 1]],
  denschnb: [([x, y]) => (x - 2) ** 2 * (1 + y * y) + (y + 1) ** 2, [1, 1]],
  raydan: [(x) => x.reduce((s, v, i) => s + (i + 1) / 10 * (Math.exp(v) - v), 0), ones(10)],
  hager: [(x) => x.reduce((s, v, i) => s + Math.exp(v) - Math.sqrt(i + 1) * v, 0), ones(10)],
  arrowhead: [(x) => x.slice(1).reduce((s, v) => s + (v * v + x[0] ** 2) ** 2 - 4 * v + 3, 0), ones(10)],
  tridia: [(x) => x.reduce((s, v, i) => s + (i ? (i + 1) * (2 * v - x[i - 1]) ** 2 : (v - 1) ** 2), 0), ones(8)],
  cosine: [(x) => x.slice(1).reduce((s, v, i) => s + Math.cos(x[i] ** 2 - v / 2), 0), ones(6)],
  barrier: [(x) => x.reduce((s, v, i) => s + (i + 1) * v - Math.log(v), 0), ones(4)],
  hyperbola: [([x, y]) => Math.sqrt(1 + (x - 0.3) ** 2 + 4 * (y + 0.7) ** 2) - 1, [5, 5]],
};
