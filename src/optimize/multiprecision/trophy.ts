/**
 * Clancy, Menickelly, Hückelheim, Hovland, Nalluri and Gjini, "TROPHY: trust region optimization
 * using a precision hierarchy", 2022, Algorithm 1.
 */

import {
  checkBetween,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkPositive,
  withDefaults,
} from "../../core/checks.ts";
import { norm } from "../../linalg/long_vector.ts";
import { times } from "../../linalg/vector.ts";
import { type Format, type FormatLike, formats } from "../../precision/formats.ts";
import { defineMethod, type Iterations, type MinimizeMethod, type Run } from "../method.ts";
import { Sr1 } from "../steps/limited_memory.ts";
import type { Point, Position } from "../steps/position.ts";
import { type LocalModel, type Proposal, ratioTestLoop } from "../steps/ratio_test.ts";
import { TruncatedCg } from "../steps/truncated_cg.ts";
import { toHierarchy } from "../tunable/levels.ts";
import { positionOn } from "../tunable/oracle_position.ts";
import { Tunable, withdrawingRises } from "../tunable/tunable.ts";

/** Options for {@linkcode trophy}. */
export interface TrophyOptions {
  /**
   * The hierarchy, coarsest first. It always ends in fp64.
   * @default {the problem's own, or ["fp32", "fp64"]}
   */
  precisions?: readonly FormatLike[];
  /**
   * When a rejected step raises the precision: once the `"radius"` is small and noise explains the
   * failure, or whenever the `"baseline"` noise of the level does. @default {"radius"}
   */
  switching?: "radius" | "baseline";
  /** Δ_prec: the radius below which the rule `"radius"` may switch. @default {1e-3} */
  switchRadius?: number;
  /** ω, in the test θ^ω > η·pred of the rule `"radius"`. @default {0.9} */
  omega?: number;
  /** Whether that test caps pred by 1/√k. @default {false} */
  forcing?: boolean;
  /** Whether to measure the noise again before a switch, at two calls in fp64. @default {false} */
  resample?: boolean;
  /** The first radius. @default {1} */
  radius?: number;
  /** The steps that L-SR1 remembers. @default {15} */
  memory?: number;
  /** Whether a switch forgets them, with the noise that they carry. @default {false} */
  forgetOnSwitch?: boolean;
  /** Whether rejected steps update L-SR1 too, at one gradient each. @default {true} */
  learnFromRejections?: boolean;
}

type Settings = Required<Omit<TrophyOptions, "precisions">> & Pick<TrophyOptions, "precisions">;

const GOOD = 1e-5, GREAT = 0.1, ETA = Math.min(GOOD, 1 - GREAT);

/**
 * A quasi-Newton trust region that starts in a coarse format, and moves to a finer one when noise
 * spoils its steps. It needs no error bounds.
 *
 * @example Usage
 * ```ts
 * import { minimize, trophy } from "@mantissa/mantissa";
 *
 * const method = trophy({ precisions: ["fp16", "fp32", "fp64"] });
 * minimize(([x, y]) => (x - 0.1) ** 2 + Math.cosh(x * y - 1), [1, 1], { method }).cost.fp16;
 * ```
 */
export function trophy(options: TrophyOptions = {}): MinimizeMethod {
  const settings = withDefaults("trophy", options, {
    precisions: undefined,
    switching: "radius",
    switchRadius: 1e-3,
    omega: 0.9,
    forcing: false,
    resample: false,
    radius: 1,
    memory: 15,
    forgetOnSwitch: false,
    learnFromRejections: true,
  });
  if (settings.precisions !== undefined) toHierarchy("precisions", settings.precisions);
  checkChoice("switching", settings.switching, ["radius", "baseline"]);
  checkPositive("switchRadius", settings.switchRadius);
  checkPositive("radius", settings.radius);
  checkBetween("omega", settings.omega, 0, 1);
  checkInteger("memory", settings.memory, 1);
  for (const name of ["forcing", "resample", "forgetOnSwitch", "learnFromRejections"] as const) {
    checkBoolean(name, settings[name]);
  }
  return defineMethod({ name: "trophy", iterate: (run) => new Trophy(run, settings).iterate() });
}

class Trophy {
  readonly #tunable: Tunable;
  readonly #B: Sr1;
  readonly #cg: TruncatedCg;
  #radius: number;
  #step: Proposal | undefined;
  /** The error in the level's observed decrease, once it has been measured. */
  #theta: number | undefined;
  /** The last step whose decrease was measured in fp64. */
  #probe: { from: Float64Array; to: Float64Array; decrease: number } | undefined;
  #probes = 0;

  constructor(private readonly run: Run, private readonly settings: Settings) {
    this.#tunable = new Tunable(run, settings.precisions, ["fp32", "fp64"]);
    this.#B = new Sr1(run.objective.n, settings.memory);
    this.#cg = new TruncatedCg(run.objective.n);
    this.#radius = settings.radius;
  }

  *iterate(): Iterations {
    const { start, goal } = this.run, report = withdrawingRises(start.f);
    let { x } = start, k = 0;
    for (const level of this.#tunable.levels) {
      const oracle = this.#tunable.oracleAt(level), isTop = level === formats.fp64;
      const at = positionOn(oracle, isTop && k === 0 ? start : { x, f: oracle.value(x) });
      if (!Number.isFinite(at.f + at.gradientNorm)) continue;
      const steps = this.#stepsOn(at, level);
      for (let idle = 0;;) {
        const next = steps.next();
        if (next.done && isTop) return next.value;
        if (next.done) break;
        const isAccepted = next.value.details?.accepted === true;
        const isSpoilt = !isTop && !isAccepted && this.#blamesNoise(at, k + 1);
        const details = { ...next.value.details, precision: level.name, probes: this.#probes };
        idle = isAccepted && at.f < at.trial.f ? 0 : idle + 1;
        k++;
        yield { ...next.value, f: report(at.f), details };
        // Past a yield, a gradient that seemed small enough has failed its check in fp64.
        if (isSpoilt || (!isTop && (idle > 30 || goal.isMet(next.value)))) break;
        if (!isTop && this.#radius < level.unitRoundoff * norm(at.x) / 4 && !isAccepted) break;
      }
      x = at.x;
      this.#leave(level, x);
    }
    return { status: "non-finite", message: "A coarse format led outside the function's domain." };
  }

  /** The trust-region loop of one level. */
  #stepsOn(at: Position, level: Format): Iterations {
    const B = this.#B, probe = this.#probe, { switching, learnFromRejections } = this.settings;
    this.#theta = undefined;
    if (probe && switching === "radius" && level !== formats.fp64) {
      const { value } = this.#tunable.oracleAt(level);
      this.#theta = Math.abs(probe.decrease - (value(probe.from) - value(probe.to)));
    }
    // L-SR1 starts from the identity, which suits a small function only once it is scaled up.
    const { scale } = this.run.goal;
    const scaled = ({ x, g }: Point): Pick<Point, "x" | "g"> => ({
      x,
      g: scale === 1 ? g : times(1 / scale, g),
    });
    const model: LocalModel = {
      propose: (radius) => {
        const limits = { target: () => 1e-6 * at.gradientNorm / scale, maxSteps: 2 * at.x.length };
        const { s, predicted, length } = this.#cg.solve(B.multiply, scaled(at).g, radius, limits);
        this.#radius = radius;
        return this.#step = { s, predicted: scale * predicted, length };
      },
      learn(isAccepted): void {
        if (isAccepted || (learnFromRejections && at.canAccept())) {
          B.update(scaled(at), scaled(at.trial));
        }
      },
    };
    // The radius follows the step's length, or a run of interior steps would take it out of reach.
    const next = (radius: number, ratio: number, { length }: Proposal): number =>
      ratio > GREAT ? Math.max(radius, 2 * length) : ratio >= GOOD ? radius : length / 2;
    const rule = { name: "radius", first: () => this.#radius, acceptance: GOOD, next };
    return ratioTestLoop(at, rule, () => model);
  }

  /** Whether the step that was just rejected calls for a finer format. */
  #blamesNoise(at: Position, k: number): boolean {
    if (!Number.isFinite(at.trial.f)) return false;
    const { switching, switchRadius, omega, forcing, resample } = this.settings;
    const { predicted } = this.#step!, isFirst = this.#theta === undefined;
    const isNoisy = (theta: number): boolean =>
      switching === "baseline" ? theta > ETA * predicted : this.#radius < switchRadius &&
        theta ** omega > ETA * Math.min(predicted, forcing ? k ** -0.5 : Infinity);
    const theta = this.#theta ?? this.#measureNoise(at);
    // The baseline is compared with later failures only.
    if (isFirst) return switching === "radius" && isNoisy(theta);
    return isNoisy(theta) && (!resample || isNoisy(this.#measureNoise(at)));
  }

  #measureNoise(at: Position): number {
    const { value } = this.#tunable.oracleAt(formats.fp64);
    const decrease = value(at.x) - value(at.trial.x);
    this.#probe = { from: at.x.slice(), to: at.trial.x.slice(), decrease };
    this.#probes++;
    return this.#theta = Math.abs(decrease - (at.f - at.trial.f));
  }

  #leave(level: Format, x: Float64Array): void {
    if (this.settings.forgetOnSwitch) this.#B.clear();
    // Noise may have shrunk the radius below what the format that we leave could resolve.
    this.#radius = Math.max(this.#radius, level.unitRoundoff * norm(x));
  }
}
