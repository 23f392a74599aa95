import { barycenter } from "../../../src/optimize/transport/transport.ts";
import { tabulate } from "../../../src/problems/matrices.ts";
import { type Lab, listOf } from "../lab.ts";

const SIDE = 12;
const SEVEN = ["#####", "....#", "...#.", "..#..", "..#..", ".#...", ".#..."];
const INK = SEVEN.join("").replaceAll(".", "").length;

function sevenAt(top: number, left: number): Float64Array {
  return tabulate(SIDE, SIDE, (i, j) => SEVEN[i - top]?.[j - left] === "#" ? 1 / INK : 0).data;
}

/** Under squared distances, the barycenter of one shape's shifts is the shape at their mean. */
export function imageBarycenter(lab: Lab): void {
  const row = (k: number): number => k % SIDE, column = (k: number): number => Math.floor(k / SIDE);
  const C = tabulate(
    SIDE ** 2,
    SIDE ** 2,
    (a, b) => (row(a) - row(b)) ** 2 + (column(a) - column(b)) ** 2,
  );
  const images = [sevenAt(0, 0), sevenAt(0, 6), sevenAt(4, 1), sevenAt(4, 5)];
  const exact = sevenAt(2, 3);
  const strays = [2, 0.5, 0].map((regularization) =>
    barycenter(C, images, { regularization }).masses
      .reduce((sum, mass, k) => sum + Math.abs(mass - exact[k]) / 2, 0)
  );
  lab.require(
    {
      claim: "Of images, the proximal barycenter is sharp: misplaced mass at γ = 2, 0.5 and 0",
      paper: "Figures 7 and 8",
      ours: listOf(strays),
    },
    strays[0] > strays[1] && strays[1] > strays[2] && strays[2] <= 1e-3,
    "same trend",
  );
}
