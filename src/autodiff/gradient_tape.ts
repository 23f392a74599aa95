import type { SparseMatrix } from "../linalg/sparse_matrix.ts";
import { Triplets } from "../linalg/triplets.ts";
import { fuse, inputName } from "./formulas.ts";
import type { Formula } from "./rules.ts";
import { Active, type Backend, type Evaluator, type Scalar } from "./runtime.ts";

/**
 * Records first derivatives for reverse mode. Each formula is differentiated when it is compiled,
 * so a whole statement leaves one record: its inputs, and its derivative by each.
 * Hogan, "Fast reverse-mode automatic differentiation using expression templates in C++", 2014.
 */
export class GradientTape implements Backend {
  // Generated code writes these fields itself. The edges of number k end at ends[k], and each has
  // the derivative of that number by one source.
  values = new Float64Array(0);
  ends = new Int32Array(0);
  sources = new Int32Array(0);
  slopes = new Float64Array(0);
  nodes = 0;
  edges = 0;
  #variables = 0;
  #sweep = new Float64Array(0);

  start(x: Float64Array): void {
    this.#variables = this.nodes = x.length;
    this.edges = 0;
    this.makeRoom(0);
    this.values.set(x);
    this.ends.fill(0, 0, x.length);
  }

  compile(formula: Formula): Evaluator {
    const { forward, result, reverse, slopes } = fuse(formula), count = slopes.length;
    const each = (line: (k: number) => string): string => slopes.map((_, k) => line(k)).join("\n");
    const parameters = each((k) => `x${k},`);
    // An object that is no Active gives NaN here, and so a disagreement with the function itself.
    const unpack = each((k) =>
      `const id${k} = typeof x${k} === "number" ? -1 : x${k}.id;
       const ${inputName(k)} = id${k} < 0 ? +x${k} : +values[id${k}];`
    );
    // Two functions, so that the engine can inline the small one that serves indices and counters.
    const code = `const record = (${parameters}) => {
      if (tape.nodes === tape.ends.length || tape.edges + ${count} > tape.slopes.length) {
        tape.makeRoom(${count});
      }
      const { values, ends, sources, slopes } = tape, id = tape.nodes++;
      ${[unpack, forward, reverse].join("\n")}
      let e = tape.edges;
      ${each((k) => `if (id${k} >= 0) { sources[e] = id${k}; slopes[e++] = ${slopes[k]}; }`)}
      values[id] = ${result};
      ends[id] = tape.edges = e;
      return new Active(tape, id);
    };
    return (${parameters}) => {
      if (false ${each((k) => `|| typeof x${k} === "object"`)}) return record(${parameters});
      ${each((k) => `const ${inputName(k)} = x${k};`)}
      ${forward}
      return ${result};
    };`;
    return new Function("tape", "Active", code)(this, Active);
  }

  /** Makes room for one more number, with this many edges. */
  makeRoom(edges: number): void {
    const { values, ends, sources, slopes } = this;
    if (this.nodes >= values.length) {
      (this.values = new Float64Array(2 * this.nodes + 1)).set(values);
      (this.ends = new Int32Array(this.values.length)).set(ends);
    }
    if (this.edges + edges > slopes.length) {
      (this.slopes = new Float64Array(2 * this.edges + edges)).set(slopes);
      (this.sources = new Int32Array(this.slopes.length)).set(sources);
    }
  }

  /** out ← the gradient of a recorded number. */
  gradient(output: Scalar, out: Float64Array): void {
    const adjoints = this.#zeros();
    if (output instanceof Active) this.#sweepBack(output.id, adjoints);
    out.set(adjoints.subarray(0, this.#variables));
  }

  /** out ← the derivatives of recorded numbers by one variable. */
  partials(outputs: readonly Scalar[], variable: number, out: Float64Array): void {
    const { ends, sources, slopes } = this, tangents = this.#zeros();
    tangents[variable] = 1;
    for (let id = this.#variables, e = 0; id < this.nodes; id++) {
      for (; e < ends[id]; e++) {
        if (tangents[sources[e]] !== 0) tangents[id] += tangents[sources[e]] * slopes[e];
      }
    }
    outputs.forEach((output, i) => out[i] = output instanceof Active ? tangents[output.id] : 0);
  }

  /** The gradients of recorded numbers, as rows. Each costs only as much as it depends on. */
  sparseJacobian(outputs: readonly Scalar[]): SparseMatrix {
    const { ends, sources, slopes } = this, n = this.#variables, adjoints = this.#zeros();
    const entries = new Triplets(), lastRow = new Int32Array(this.nodes).fill(-1);
    outputs.forEach((output, row) => {
      if (!(output instanceof Active)) return;
      const reached = [output.id];
      for (const id of reached) {
        for (let e = ends[id - 1]; id >= n && e < ends[id]; e++) {
          if (lastRow[sources[e]] !== row) reached.push(sources[e]);
          lastRow[sources[e]] = row;
        }
      }
      adjoints[output.id] = 1;
      for (const id of Int32Array.from(reached).sort().reverse()) {
        const adjoint = adjoints[id];
        adjoints[id] = 0;
        if (adjoint === 0) continue;
        if (id < n) entries.add(row, id, adjoint);
        else {
          for (let e = ends[id - 1]; e < ends[id]; e++) {
            adjoints[sources[e]] += adjoint * slopes[e];
          }
        }
      }
    });
    return entries.build(outputs.length, n);
  }

  #sweepBack(last: number, adjoints: Float64Array): void {
    const { ends, sources, slopes } = this, n = this.#variables;
    adjoints[last] = 1;
    for (let id = last; id >= n; id--) {
      // A number that the result does not use may have slopes of NaN.
      const adjoint = adjoints[id];
      if (adjoint === 0) continue;
      for (let e = ends[id - 1], end = ends[id]; e < end; e++) {
        adjoints[sources[e]] += adjoint * slopes[e];
      }
    }
  }

  #zeros(): Float64Array {
    if (this.#sweep.length < this.nodes) this.#sweep = new Float64Array(2 * this.nodes);
    return this.#sweep.fill(0, 0, this.nodes);
  }
}
