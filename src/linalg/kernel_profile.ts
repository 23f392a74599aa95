/** Where a sparse iteration spends its time. */

export type Kernel = "product" | "smoother" | "transfer" | "orthogonalization" | "residual";

export interface KernelWork {
  seconds: number;
  flops: number;
  /** The least traffic: each array that the kernel touches, counted once. */
  bytes: number;
}

export interface Profiler {
  measure(kernel: Kernel, flops: number, bytes: number, run: () => void): void;
}

export const UNTIMED: Profiler = { measure: (_kernel, _flops, _bytes, run) => run() };

export class KernelProfile implements Profiler {
  readonly totals = new Map<Kernel, KernelWork>();

  measure(kernel: Kernel, flops: number, bytes: number, run: () => void): void {
    const start = performance.now();
    run();
    const total = this.totals.get(kernel) ?? { seconds: 0, flops: 0, bytes: 0 };
    total.seconds += (performance.now() - start) / 1000;
    total.flops += flops;
    total.bytes += bytes;
    this.totals.set(kernel, total);
  }
}
