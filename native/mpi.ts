/**
 * A job of MPI ranks. A rank does not wait inside MPI: it polls, and so can notice that
 * its partners have left or are late, and can give way to them where ranks outnumber cores. MPI's
 * own errors are fatal, as they are by default, so no return code needs checking.
 */

import { checkInteger, MAX_INDEX } from "../src/core/checks.ts";
import { InputError, SetupError } from "../src/core/errors.ts";
import { checkBuffer } from "./buffers.ts";
import type { Communicator, Parcel } from "./communicator.ts";
import { ABI, mpi } from "./mpi_library.ts";

const TAG = { data: 0, farewell: 1 };
/** A wait polls this often at full speed, then yields the core, and after a while sleeps. */
const EAGER_POLLS = 100, SLEEP_AFTER_MS = 100, SLEEP_MICROSECONDS = 200;

let hasStarted = false;

/** Transfers under way. It holds their data, which an address inside MPI would not keep alive. */
class Transfers {
  readonly #requests: Int32Array;
  readonly #held: Uint8Array[] = [];
  readonly #flag = new Int32Array(1);
  #count = 0;

  constructor(count: number) {
    this.#requests = new Int32Array(count + 1);
  }

  /** Returns the bytes to hand to MPI. Asking for an array's buffer fixes its address. */
  hold({ buffer, byteOffset, byteLength }: Parcel["data"]): Uint8Array {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    this.#held.push(bytes);
    return bytes;
  }

  /** The cell in which MPI names the next transfer. */
  request(): Int32Array {
    return this.#requests.subarray(this.#count++);
  }

  post(call: "MPI_Isend" | "MPI_Irecv", { rank, data }: Parcel, tag: number, team: number): this {
    const type = data instanceof Int32Array
      ? ABI.int
      : data instanceof Float32Array
      ? ABI.float
      : ABI.double;
    mpi()[call](this.hold(data), data.length, type, rank, tag, team, this.request());
    return this;
  }

  areDone(): boolean {
    mpi().MPI_Testall(this.#count, this.#requests, this.#flag, ABI.noStatus);
    return this.#flag[0] !== 0;
  }
}

class Team implements Communicator {
  readonly rank: number;
  readonly size: number;
  /** How many joint operations this rank has begun. */
  steps = 0;

  constructor(private readonly handle: number, private readonly job: MpiJob) {
    const cells = new Int32Array(2);
    mpi().MPI_Comm_rank(handle, cells);
    mpi().MPI_Comm_size(handle, cells.subarray(1));
    [this.rank, this.size] = cells;
  }

  reduce(operation: "sum" | "max", values: Float64Array): void {
    checkBuffer("values", values, Float64Array, values.length);
    const t = this.#begin(1), { inPlace, double, [operation]: op } = ABI;
    mpi().MPI_Iallreduce(
      inPlace,
      t.hold(values),
      values.length,
      double,
      op,
      this.handle,
      t.request(),
    );
    this.job.wait(t);
  }

  deal(counts: Int32Array): Int32Array {
    checkBuffer("counts", counts, Int32Array, this.size);
    const t = this.#begin(1), dealt = new Int32Array(this.size), { int } = ABI;
    mpi().MPI_Ialltoall(t.hold(counts), 1, int, t.hold(dealt), 1, int, this.handle, t.request());
    this.job.wait(t);
    return dealt;
  }

  exchange(sends: readonly Parcel[], receives: readonly Parcel[]): () => void {
    for (const { rank } of [...sends, ...receives]) checkInteger("rank", rank, 0, this.size - 1);
    const transfers = this.#begin(sends.length + receives.length);
    for (const parcel of receives) transfers.post("MPI_Irecv", parcel, TAG.data, this.handle);
    for (const parcel of sends) transfers.post("MPI_Isend", parcel, TAG.data, this.handle);
    return () => this.job.wait(transfers);
  }

  first(count: number): Communicator | undefined {
    if (count >= this.size) return this;
    // Splitting blocks, so first make sure that every rank has come this far.
    this.reduce("sum", new Float64Array(1));
    const handle = new Int32Array(1), isMember = this.rank < count;
    mpi().MPI_Comm_split(this.handle, isMember ? 0 : ABI.noColour, this.rank, handle);
    return isMember ? new Team(handle[0], this.job) : undefined;
  }

  #begin(transfers: number): Transfers {
    if (this.job.isOver) throw new InputError("The ranks cannot be used after withRanks has ended");
    this.steps++;
    return new Transfers(transfers);
  }
}

/** MPI, from its start to its end. A process can have only one. */
export class MpiJob {
  isOver = false;
  readonly #world: Team;
  /** A rank that finishes tells the next on a ring how many joint operations it took part in. */
  readonly #farewell: Transfers;
  readonly #stepsOfPrevious = new Float64Array(1);
  readonly #previous: number;

  /** The timeouts are the longest waits for other ranks, in seconds: at the start, and after it. */
  constructor(startTimeout: number, private readonly timeout: number) {
    if (hasStarted) throw new InputError("MPI starts once in a process: call withRanks only once");
    // This call blocks, and the launcher overlooks a rank that died before making it. An alarm ends
    // this process in a way that the launcher does notice.
    mpi().alarm(Math.min(Math.ceil(startTimeout), MAX_INDEX));
    mpi().MPI_Init_thread(null, null, ABI.funneled, new Int32Array(1));
    mpi().alarm(0);
    hasStarted = true;
    const { rank, size } = this.#world = new Team(ABI.world, this);
    this.#previous = (rank + size - 1) % size;
    const parcel = { rank: this.#previous, data: this.#stepsOfPrevious };
    this.#farewell = new Transfers(1).post("MPI_Irecv", parcel, TAG.farewell, ABI.world);
  }

  get world(): Communicator {
    return this.#world;
  }

  wait(transfers: Transfers): void {
    const start = performance.now();
    for (let polls = 0; !transfers.areDone(); polls++) {
      if (polls < EAGER_POLLS) continue;
      if (this.#farewell.areDone() && this.#stepsOfPrevious[0] < this.#world.steps) {
        throw this.#mismatch();
      }
      const waited = performance.now() - start;
      if (waited > 1000 * this.timeout) {
        throw new SetupError(`No answer from the other ranks in the timeout of ${this.timeout} s`);
      }
      if (waited < SLEEP_AFTER_MS) mpi().sched_yield();
      else mpi().usleep(SLEEP_MICROSECONDS);
    }
  }

  finish(): void {
    const { rank, size, steps } = this.#world;
    const parcel = { rank: (rank + 1) % size, data: Float64Array.of(steps) };
    this.wait(new Transfers(1).post("MPI_Isend", parcel, TAG.farewell, ABI.world));
    this.wait(this.#farewell);
    if (this.#stepsOfPrevious[0] !== steps) throw this.#mismatch();
    this.isOver = true;
    mpi().MPI_Finalize();
  }

  /** Ends every rank's process. */
  abort(exitCode: number): void {
    // The launcher drops what it has not yet passed on, and that would be our message.
    mpi().usleep(200_000);
    mpi().MPI_Abort(ABI.world, exitCode);
  }

  #mismatch(): InputError {
    return new InputError(
      `Rank ${this.#previous} finished without making the same joint calls as this rank`,
    );
  }
}
