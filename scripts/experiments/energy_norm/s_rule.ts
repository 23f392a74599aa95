import { minimize } from "../../../mod.ts";
import { energyArc } from "../../../src/optimize/energy/energy_arc.ts";
import { energyTrust } from "../../../src/optimize/energy/energy_trust.ts";
import { minimalSurface } from "../../../src/problems/minimal_surface.ts";
import { type Experiment, listOf } from "../lab.ts";
import { PAPER } from "./paper.ts";

const STEPS = 6;

export const experiment: Experiment = {
  title: "The cost of CG under a loose and a tight s-rule (Figure 3, Table 2)",
  paper: PAPER,
  setup: "The first six accepted steps on a minimal surface of our own, with 50×50 heights, or " +
    "100×100 at full size. The paper does not define its three problems.",
  run(lab): void {
    const problem = minimalSurface(lab.full ? 100 : 50);
    for (const [variant, make] of Object.entries({ "TR-EN": energyTrust, "ARC-EN": energyArc })) {
      const [loose, tight] = [1, 1e-4].map((accuracy) => {
        const { history } = minimize(problem, {
          method: make({ inner: "cg", accuracy }),
          tolerance: 1e-12,
        });
        const steps: { f: number; innerSteps: number }[] = [];
        let innerSteps = 0;
        for (const { f, details } of history) {
          innerSteps += Number(details.innerSteps);
          if (!details.accepted || steps.length === STEPS) continue;
          lab.rows.push({ variant, accuracy, step: steps.push({ f, innerSteps }), f, innerSteps });
          innerSteps = 0;
        }
        return { f: steps.at(-1)!.f, counts: steps.map((step) => step.innerSteps) };
      });
      const sum = (counts: number[]): number => counts.reduce((total, count) => total + count);
      const counts = {
        claim: `${variant}: κ = 1e-4 takes at least twice the CG steps of κ = 1`,
        paper: variant === "TR-EN"
          ? "166, 162, 229, 247, 266, 283 against 11, 17, 31, 50, 70, 126"
          : "likewise",
        ours: `${listOf(tight.counts)} against ${listOf(loose.counts)}`,
      };
      lab.require(counts, sum(tight.counts) >= 2 * sum(loose.counts), "same trend");
      lab.observe(
        {
          claim: `${variant}: both reach the same f, to 1%`,
          paper: "yes",
          ours: listOf([tight.f, loose.f]),
        },
        Math.abs(loose.f / tight.f - 1) <= 0.01 ? "same trend" : "differs",
        "the rule depends on the problem's scale, and κ = 1 stops CG far sooner on ours",
      );
    }
  },
};
