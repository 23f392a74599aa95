// A picture, recovered from measurements that have lost their signs.

import { Matrix, retrievePhase } from "../../mod.ts";

const picture = ["#...#", "##.##", "#.#.#", "#...#", "#...#"];
const pixels = [...picture.join("")].map((mark) => mark === "#" ? 1 : 0);
const A = Matrix.random(3 * pixels.length, pixels.length, { distribution: "normal" });
const intensities = A.multiply(pixels).map((value) => value * value);

const { x, status, message } = retrievePhase(A, intensities);

const marks = Array.from(x, (value) => Math.abs(value) > 0.5 ? "#" : ".").join("");
console.log(marks.replace(/.{5}/g, "$&\n"));
console.log(`${status}: ${message}`);
if (status !== "converged") Deno.exitCode = 1;
