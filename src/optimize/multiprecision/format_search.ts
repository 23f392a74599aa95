/** Algorithm 2 of Monnet and Orban, with their choice of formats. A level is a format's index. */

import { areEqual, norm } from "../../linalg/long_vector.ts";
import { rounderFor } from "../../precision/round.ts";
import type { Rounder } from "../../precision/rounder.ts";
import type { Ending, Iterate, Iterations, Run } from "../method.ts";
import { type Tunable, withdrawingRises } from "../tunable/tunable.ts";
import { boundingVector } from "./certificate.ts";
import { outOfPrecision, sigmaRule, STEP_IS_LOST, type Thresholds } from "./r2.ts";
import { stepError } from "./step_error.ts";

export interface FormatRules extends Thresholds {
  isGuaranteed: boolean;
  relaxation: number;
  gamma(n: number, u: number): number;
}

interface Value {
  value: number;
  error: number;
  level: number;
}

interface Candidate {
  c: Float64Array;
  level: number;
  predicted: number;
  mu: number;
}

const NO_GRADIENT = outOfPrecision(
  "Even in fp64, intervals cannot bound the gradient and the step closely enough. They cannot " +
    "decide a branch at all where its two sides meet.",
);
const NO_VALUE = outOfPrecision("Even in fp64, the error in f may exceed a step's decrease.");

export class FormatSearch {
  readonly #rounders: Rounder[];
  readonly #top: number;
  readonly #g: Float64Array;
  #x: Float64Array;
  #xLevel: number;
  #gLevel = 0;
  #gError = 0;
  /** The coarsest level that is still trusted. */
  #floor = 0;
  #record = Infinity;
  #emptySteps = 0;

  constructor(
    private readonly run: Run,
    private readonly tunable: Tunable,
    private readonly rules: FormatRules,
  ) {
    const x = this.#x = run.start.x;
    this.#rounders = tunable.levels.map((level) => rounderFor(level, {}));
    this.#top = tunable.levels.length - 1;
    this.#g = new Float64Array(x.length);
    this.#xLevel = this.#rounders.findIndex((r) => x.every((value) => r.round(value) === value));
  }

  *iterate(): Iterations {
    const { run, rules, tunable: { levels } } = this, report = withdrawingRises(run.start.f);
    this.#findGradient(this.#xLevel);
    let here = this.#valueAt(this.#x, this.#xLevel), castLevel = 0;
    const sigmas = sigmaRule(run, rules);
    for (let sigma = sigmas.first;;) {
      const candidate = this.#candidate(sigma, castLevel);
      if ("status" in candidate) return candidate;
      const { c, predicted, mu } = candidate, allowed = rules.valueTolerance * predicted;

      const expected = here.error * Math.abs((here.value - predicted) / here.value) || 0;
      const there = this.#valueWithin(allowed, c, candidate.level, expected / this.#u(here.level));
      if (!this.#fits(here, allowed) && here.level < this.#top) {
        here = this.#valueWithin(
          allowed,
          this.#x,
          here.level + 1,
          here.error / this.#u(here.level),
        );
      }
      // A candidate without a bound may lie outside the domain, and is only rejected.
      const isKnown = Number.isFinite(there.value + there.error);
      const isSharp = this.#fits(here, allowed) && (!isKnown || this.#fits(there, allowed));
      if (rules.isGuaranteed && !isSharp) return NO_VALUE;
      const ratioNow = (): number => isKnown ? (here.value - there.value) / predicted : -Infinity;
      // An estimated error ignores cancellation, and a value that is too low would bar every step.
      if (
        !rules.isGuaranteed && isKnown && ratioNow() < rules.acceptance && here.level < there.level
      ) {
        here = this.#valueAt(this.#x, there.level);
      }

      const ratio = ratioNow(), accepted = ratio >= rules.acceptance;
      const formats = {
        valuePrecision: levels[there.level].name,
        gradientPrecision: levels[this.#gLevel].name,
      };
      if (accepted) {
        [this.#x, this.#xLevel, here] = [c, candidate.level, there];
        if (!rules.isGuaranteed) this.#watchForNoise(here.value);
        this.#findGradient(Math.max(candidate.level, this.#floor));
      }
      const details = { weight: sigma, ratio, accepted, predicted, mu, ...formats };
      yield { ...this.#stationarity(), f: report(here.value), details };
      castLevel = Math.max(this.#floor, there.level - 1);
      sigma = sigmas.next(sigma, ratio);
    }
  }

  /** Step 2: raises the candidate's format, then the gradient's, until μ is small enough. */
  #candidate(sigma: number, castLevel: number): Candidate | Ending {
    const { gamma, relaxation, stepTolerance, isGuaranteed } = this.rules, x = this.#x, g = this.#g;
    for (let level = Math.min(castLevel, this.#gLevel);;) {
      const gLevel = this.#gLevel, rounder = this.#rounders[gLevel], cast = this.#rounders[level];
      const s = g.map((slope) => rounder.round(-slope / sigma));
      const c = x.map((value, i) => cast.round(rounder.add(value, s[i])));
      const predicted = s.reduce(
        (sum, step, i) => rounder.add(sum, rounder.multiply(-g[i], step)),
        0,
      );
      const mu = stepError({
        n: x.length,
        ux: this.#u(this.#xLevel),
        ug: this.#u(gLevel),
        uc: level < gLevel ? this.#u(level) : 0,
        lengths: norm(x) / norm(s),
        omega: this.#gError / norm(g),
      }, gamma);

      // The analysis knows neither overflow nor underflow.
      const tiniest = (k: number): number => this.tunable.levels[k].minNormal;
      const isInRange = predicted >= tiniest(gLevel) && Number.isFinite(predicted + norm(c)) &&
        norm(s) >= tiniest(level) * Math.sqrt(x.length);
      const moves = !areEqual(c, x), candidate = { c, level, predicted, mu };
      if (isInRange && moves && relaxation * mu <= stepTolerance) return candidate;
      if (level < gLevel) level++;
      else if (gLevel < this.#top) this.#findGradient(gLevel + 1);
      else if (isGuaranteed) return NO_GRADIENT;
      else return moves && Number.isFinite(norm(c)) ? candidate : STEP_IS_LOST;
    }
  }

  /** From a level up, until the gradient neither overflows nor vanishes. */
  #findGradient(least: number): void {
    const { tunable } = this, g = this.#g;
    for (let level = least; level <= this.#top; level++) {
      const format = tunable.levels[level];
      if (this.rules.isGuaranteed) this.#gError = tunable.enclose(format, this.#x, g).gradientError;
      else {
        tunable.oracleAt(format).gradient(this.#x, g);
        this.#gError = 2 * format.unitRoundoff * norm(g);
      }
      this.#gLevel = level;
      const isZero = norm(g) === 0;
      if (this.#gError < Infinity && !isZero) return;
    }
  }

  /** Every true step sets a record. Steps that do not are noise, and can go round for ever. */
  #watchForNoise(f: number): void {
    this.#emptySteps = f < this.#record ? 0 : this.#emptySteps + 1;
    this.#record = Math.min(this.#record, f);
    if (this.#emptySteps < 5) return;
    this.#floor = Math.min(this.#floor + 1, this.#top);
    this.#record = Infinity;
  }

  #stationarity(): Pick<Iterate, "x" | "g" | "residual"> {
    const residual = this.rules.isGuaranteed ? boundingVector(this.#g, this.#gError) : undefined;
    return { x: this.#x, g: this.#g, residual };
  }

  /** Starts from the first level whose error, at `errorPerUnit` times its roundoff, would fit. */
  #valueWithin(allowed: number, x: Float64Array, least: number, errorPerUnit: number): Value {
    let level = least;
    while (level < this.#top && errorPerUnit * this.#u(level) > allowed) level++;
    for (;; level++) {
      const value = this.#valueAt(x, level);
      if (level === this.#top || this.#fits(value, allowed)) return value;
    }
  }

  #valueAt(x: Float64Array, level: number): Value {
    const format = this.tunable.levels[level];
    if (this.rules.isGuaranteed) return { ...this.tunable.enclose(format, x), level };
    const value = this.tunable.oracleAt(format).value(x);
    return { value, error: 2 * format.unitRoundoff * Math.abs(value) + format.minPositive, level };
  }

  /** It allows for the rounding of the ratio, which is formed in fp64. */
  #fits({ value, error }: Value, allowed: number): boolean {
    return error + Number.EPSILON * Math.abs(value) <= allowed;
  }

  #u(level: number): number {
    return this.tunable.levels[level].unitRoundoff;
  }
}
