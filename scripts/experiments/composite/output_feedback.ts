import { Matrix } from "../../../src/linalg/matrix.ts";
import { stabilize } from "../../../src/problems/output_feedback.ts";
import { type Experiment, listOf } from "../lab.ts";
import { HE1, spectralAbscissa, THESIS } from "./thesis.ts";

export const experiment: Experiment = {
  title: "Static output feedback for a helicopter",
  paper: THESIS,
  setup: "HE1 of Table 7.1, from K = 0, with X ⪰ I and Q ⪰ 0.1·I, to ‖F‖ ≤ 1e-3. The thesis does " +
    "not give its start, so the gains differ.",
  run(lab): void {
    const { A, B, C } = HE1, { gain, status, iterations } = stabilize(HE1);
    const [open, printed, ours] = [new Matrix(2, 1), new Matrix(2, 1, [0.981, 4.469]), gain]
      .map((K) => spectralAbscissa(A.add(B.multiply(K).multiply(C))));
    lab.rows.push({ status, iterations, open, printed, ours });
    lab.require(
      {
        claim: "The largest real part of an eigenvalue, with the thesis's gain",
        paper: "−0.22",
        ours: printed.toFixed(4),
      },
      Math.abs(printed + 0.22) <= 0.005,
    );
    lab.require(
      {
        claim: "RHOTA finds a stabilizing gain",
        paper: "−0.22 in 5 iterations",
        ours: `${ours.toFixed(3)} in ${iterations}, from ${open.toFixed(4)}, with K = (${
          listOf([...gain.data])
        })`,
      },
      status === "converged" && ours < 0,
      "same trend",
    );
  },
};
