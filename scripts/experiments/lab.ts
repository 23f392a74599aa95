/** What an experiment is, and what it reports to. */

export interface Experiment {
  title: string;
  /** Authors, title and year. */
  paper: string;
  /** The data and the sizes, and how they differ from the paper's. */
  setup: string;
  run(lab: Lab): void | Promise<void>;
}

export const VERDICTS = ["matches", "same trend", "differs", "cannot be reproduced"] as const;
export type Verdict = typeof VERDICTS[number];

export interface Comparison {
  claim: string;
  paper: string;
  ours: string;
}

export interface Finding extends Comparison {
  verdict: Verdict;
  reason?: string;
  /** Whether a stated tolerance failed. */
  failed: boolean;
}

export type Row = Record<string, string | number>;

export class Lab {
  readonly findings: Finding[] = [];
  /** The measurements, for the CSV file and the page. */
  readonly rows: Row[] = [];
  /** Plots, as SVG. */
  readonly figures: string[] = [];

  constructor(
    readonly full: boolean,
    readonly seed: number,
    readonly progress: (text: string) => void,
  ) {}

  /** Records a claim with a stated tolerance. If that does not hold, the run fails. */
  require(
    comparison: Comparison,
    holds: boolean,
    verdict: "matches" | "same trend" = "matches",
  ): void {
    const failure = {
      verdict: "differs",
      reason: "outside the stated tolerance",
      failed: true,
    } as const;
    this.findings.push({ ...comparison, ...(holds ? { verdict, failed: false } : failure) });
  }

  /** Records a comparison that cannot fail the run, such as a timing, and why it may not match. */
  observe(comparison: Comparison, verdict: Verdict, reason?: string): void {
    this.findings.push({
      ...comparison,
      verdict,
      reason: verdict === "matches" ? undefined : reason,
      failed: false,
    });
  }
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** ‖x − reference‖∞/‖reference‖∞. */
export function relativeError(x: Float64Array, reference: Float64Array): number {
  const largest = (values: Float64Array): number =>
    values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(x.map((value, i) => value - reference[i])) / largest(reference);
}

/** The largest of |ours − paper|/paper, over two lists. */
export function largestDeviation(ours: readonly number[], paper: readonly number[]): number {
  return Math.max(...ours.map((value, k) => Math.abs(value - paper[k]) / paper[k]));
}

/** Numbers with three significant digits, but whole counts whole. */
export function listOf(values: readonly number[]): string {
  return values.map((value) => Number.isInteger(value) ? value : Number(value.toPrecision(3))).join(
    ", ",
  );
}

/** A row of a paper's table beside ours. */
export function compareLists(
  claim: string,
  paper: readonly number[],
  ours: readonly number[],
): Comparison {
  const percent = (100 * largestDeviation(ours, paper)).toFixed(1);
  return { claim, paper: listOf(paper), ours: `${listOf(ours)} (off by up to ${percent}%)` };
}
