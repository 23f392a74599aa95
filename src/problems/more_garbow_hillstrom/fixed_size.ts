/** Problems 1 to 19, whose number of variables is fixed. */

import { type Definition, sequence } from "./definition.ts";

/** A table in units of 1/divisor. */
function table(divisor: number, numbers: string): number[] {
  return numbers.trim().split(/\s+/).map((word) => Number(word) / divisor);
}

export const FIXED_SIZE = {
  "rosenbrock": {
    residuals: ([x, y]) => [10 * (y - x * x), 1 - x],
    x0: [-1.2, 1],
    minima: [0],
  },
  "freudenstein-roth": {
    residuals: ([x, y]) => [-13 + x + ((5 - y) * y - 2) * y, -29 + x + ((y + 1) * y - 14) * y],
    x0: [0.5, -2],
    minima: [0, 48.9842],
  },
  "powell-badly-scaled": {
    residuals: ([x, y]) => [1e4 * x * y - 1, Math.exp(-x) + Math.exp(-y) - 1.0001],
    x0: [0, 1],
    minima: [0],
  },
  "brown-badly-scaled": {
    residuals: ([x, y]) => [x - 1e6, y - 2e-6, x * y - 2],
    x0: [1, 1],
    minima: [0],
  },
  "beale": {
    residuals: ([x, y]) => [1.5, 2.25, 2.625].map((c, i) => c - x * (1 - y ** (i + 1))),
    x0: [1, 1],
    minima: [0],
  },
  "jennrich-sampson": {
    residuals: ([x, y], [t]) => t.map((i) => 2 + 2 * i - Math.exp(i * x) - Math.exp(i * y)),
    x0: [0.3, 0.4],
    data: [sequence(10, (i) => i)],
    minima: [124.362],
  },
  "helical-valley": {
    residuals: ([x, y, z]) => [
      10 * (z - 10 * (Math.atan(y / x) / (2 * Math.PI) + (x < 0 ? 0.5 : 0))),
      10 * (Math.sqrt(x * x + y * y) - 1),
      z,
    ],
    x0: [-1, 0, 0],
    minima: [0],
  },
  "bard": {
    residuals: (x, [y]) =>
      y.map((value, k) =>
        value - x[0] - (k + 1) / ((15 - k) * x[1] + Math.min(k + 1, 15 - k) * x[2])
      ),
    x0: [1, 1, 1],
    data: [table(100, "14 18 22 25 29 32 35 39 37 58 73 96 134 210 439")],
    minima: [8.21487e-3, 17.4286],
  },
  "gaussian": {
    residuals: (x, [y]) =>
      y.map((value, k) => x[0] * Math.exp(-x[1] * ((7 - k) / 2 - x[2]) ** 2 / 2) - value),
    x0: [0.4, 1, 0],
    data: [table(1e4, "9 44 175 540 1295 2420 3521 3989 3521 2420 1295 540 175 44 9")],
    minima: [1.12793e-8],
  },
  "meyer": {
    residuals: (x, [y]) => y.map((value, k) => x[0] * Math.exp(x[1] / (50 + 5 * k + x[2])) - value),
    x0: [0.02, 4000, 250],
    data: [table(
      1,
      `34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820
      3307 2872`,
    )],
    minima: [87.9458],
  },
  "gulf": {
    residuals: (x, [times]) =>
      times.map((t) =>
        Math.exp(-(Math.abs(25 + (-50 * Math.log(t)) ** (2 / 3) - x[1]) ** x[2]) / x[0]) - t
      ),
    x0: [5, 2.5, 0.15],
    data: [sequence(99, (i) => i / 100)],
    minima: [0],
  },
  "box-3d": {
    residuals: (x, [times]) =>
      times.map((t) =>
        Math.exp(-t * x[0]) - Math.exp(-t * x[1]) - x[2] * (Math.exp(-t) - Math.exp(-10 * t))
      ),
    x0: [0, 10, 20],
    data: [sequence(10, (i) => i / 10)],
    minima: [0],
  },
  "powell-singular": {
    residuals: (
      [a, b, c, d],
    ) => [a + 10 * b, Math.sqrt(5) * (c - d), (b - 2 * c) ** 2, Math.sqrt(10) * (a - d) ** 2],
    x0: [3, -1, 0, 1],
    minima: [0],
  },
  "wood": {
    residuals: ([a, b, c, d]) => [
      10 * (b - a * a),
      1 - a,
      Math.sqrt(90) * (d - c * c),
      1 - c,
      Math.sqrt(10) * (b + d - 2),
      (b - d) / Math.sqrt(10),
    ],
    x0: [-3, -1, -3, -1],
    minima: [0],
  },
  "kowalik-osborne": {
    residuals: (x, [y, points]) =>
      points.map((u, k) => y[k] - x[0] * u * (u + x[1]) / (u * (u + x[2]) + x[3])),
    x0: [0.25, 0.39, 0.415, 0.39],
    data: [
      table(1e4, "1957 1947 1735 1600 844 627 456 342 323 235 246"),
      table(1e4, "40000 20000 10000 5000 2500 1670 1250 1000 833 714 625"),
    ],
    minima: [3.07505e-4, 1.02734e-3],
  },
  "brown-dennis": {
    residuals: (x, [times]) =>
      times.map((t) =>
        (x[0] + t * x[1] - Math.exp(t)) ** 2 + (x[2] + x[3] * Math.sin(t) - Math.cos(t)) ** 2
      ),
    x0: [25, 5, -5, -1],
    data: [sequence(20, (i) => i / 5)],
    minima: [85822.2],
  },
  "osborne-1": {
    residuals: (x, [y]) =>
      y.map((value, k) =>
        value - x[0] - x[1] * Math.exp(-10 * k * x[3]) - x[2] * Math.exp(-10 * k * x[4])
      ),
    x0: [0.5, 1.5, -1, 0.01, 0.02],
    data: [table(
      1000,
      `844 908 932 936 925 908 881 850 818 784 751 718 685 658 628 603 580 558 538
      522 506 490 478 467 457 448 438 431 424 420 414 411 406`,
    )],
    minima: [5.46489e-5],
  },
  "biggs-exp6": {
    residuals: (x, [times]) =>
      times.map((t) =>
        x[2] * Math.exp(-t * x[0]) - x[3] * Math.exp(-t * x[1]) + x[5] * Math.exp(-t * x[4]) -
        (Math.exp(-t) - 5 * Math.exp(-10 * t) + 3 * Math.exp(-4 * t))
      ),
    x0: [1, 2, 1, 1, 1, 1],
    data: [sequence(13, (i) => i / 10)],
    minima: [0, 5.65565e-3],
  },
  "osborne-2": {
    residuals: (x, [y]) =>
      y.map((value, k) => {
        let rest = value - x[0] * Math.exp(-k / 10 * x[4]);
        for (let j = 1; j <= 3; j++) rest -= x[j] * Math.exp(-x[j + 4] * (k / 10 - x[j + 7]) ** 2);
        return rest;
      }),
    x0: [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5],
    data: [table(
      1000,
      `1366 1191 1112 1013 991 885 831 847 786 725 746 679 608 655 616 606 602 626
      651 724 649 649 694 644 624 661 612 558 533 495 500 423 395 375 372 391 396 405 428 429 523
      562 607 653 672 708 633 668 645 632 591 559 597 625 739 710 729 720 636 581 428 292 162 98
      54`,
    )],
    minima: [4.01377e-2],
  },
} satisfies Record<string, Definition>;
