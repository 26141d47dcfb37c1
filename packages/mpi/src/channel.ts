import type { Message, Ranks } from '@anisogrid/multigrid/internal';
import type { Binding } from './binding.js';
import { gatherByExchanges } from './gather.js';

const tags = { data: 0, control: 1, notice: 2 } as const;
const noticeBytes = new Uint8Array(1);

// A short wait spins. A longer one offers the core to others, since with more ranks than cores the
// awaited rank may need it. A long one, such as for a rank that reads a file, sleeps.
const SPINNING_POLLS = 50;
const YIELDING_MILLISECONDS = 50;
const SLEEP_MILLISECONDS = 0.1;
const neverChanged = new Int32Array(new SharedArrayBuffer(4));

/** Unwinds the work of a rank that has heard of another's failure. */
export class Interruption extends Error {}

/** Messages between the ranks, and the notice with which a failed rank ends the others' waits. */
export class Channel {
  /** For the work itself. Its calls throw an `Interruption` once another rank has failed. */
  readonly data: Ranks;
  /** For agreeing on what the work is and how it ended. Never interrupted. */
  readonly control: Ranks;

  private requests = new Uint8Array(0);
  private slots: Uint8Array[] = [];
  private readonly notice: Uint8Array;
  private readonly noticeBuffer = new Uint8Array(1);
  private hasNotice = false;
  /** Data messages so far, by peer. The differences are what an interruption leaves under way. */
  private readonly sent: Float64Array;
  private readonly received: Float64Array;
  /** What `recover` waits for, with the bytes that must live until then. A send cannot be taken back. */
  private unfinished: { request: Uint8Array; bytes: Uint8Array }[] = [];

  constructor(private readonly mpi: Binding) {
    const ranksOn = (tag: number): Ranks => {
      const ranks: Ranks = {
        rank: mpi.rank,
        size: mpi.size,
        exchange: (sends, receives) => this.exchange(tag, sends, receives),
        gather: (values) => gatherByExchanges(ranks, values),
      };
      return ranks;
    };
    this.data = ranksOn(tags.data);
    this.control = ranksOn(tags.control);
    this.sent = new Float64Array(mpi.size);
    this.received = new Float64Array(mpi.size);
    this.notice = new Uint8Array(mpi.requestBytes);
    this.listen();
  }

  /** Tells every other rank that this one has failed. All must then call `recover`. */
  sendNotices(): void {
    for (let rank = 0; rank < this.mpi.size; rank++) {
      if (rank === this.mpi.rank) continue;
      const request = new Uint8Array(this.mpi.requestBytes);
      this.mpi.send(noticeBytes, rank, tags.notice, request);
      this.unfinished.push({ request, bytes: noticeBytes });
    }
  }

  /** Receives and drops all that is still under way, given the ranks that sent notices. */
  recover(failedRanks: readonly number[]): void {
    const { mpi } = this;
    this.control.gather(this.sent).forEach((counts, rank) => {
      while (this.received[rank] < counts[mpi.rank]) {
        const bytes = new Uint8Array(mpi.probe(rank, tags.data));
        const request = new Uint8Array(mpi.requestBytes);
        mpi.receive(bytes, rank, tags.data, request);
        this.unfinished.push({ request, bytes });
        this.received[rank]++;
      }
    });
    for (const rank of failedRanks) {
      if (rank === mpi.rank) continue;
      this.waitUntil(() => this.isNoticed());
      this.listen();
    }
    for (const { request } of this.unfinished) this.waitUntil(() => mpi.areComplete(1, request));
    this.unfinished = [];
  }

  /** Ends MPI. Every rank must call it. */
  close(): void {
    this.mpi.cancel(this.notice);
    this.mpi.finalize();
  }

  private listen(): void {
    this.hasNotice = false;
    this.mpi.receive(this.noticeBuffer, this.mpi.anySource, tags.notice, this.notice);
  }

  private isNoticed(): boolean {
    return (this.hasNotice ||= this.mpi.areComplete(1, this.notice));
  }

  private reserve(count: number): void {
    if (count <= this.slots.length) return;
    const { requestBytes } = this.mpi;
    this.requests = new Uint8Array(count * requestBytes);
    this.slots = Array.from({ length: count }, (_, slot) =>
      this.requests.subarray(slot * requestBytes, (slot + 1) * requestBytes),
    );
  }

  private exchange(tag: number, sends: readonly Message[], receives: readonly Message[]): void {
    const count = receives.length + sends.length;
    if (count === 0) return;
    const isData = tag === tags.data;
    this.reserve(count);
    const { mpi, requests, slots } = this;
    let slot = 0;
    for (const { rank, bytes } of receives) {
      mpi.receive(bytes, rank, tag, slots[slot++]);
      if (isData) this.received[rank]++;
    }
    for (const { rank, bytes } of sends) {
      mpi.send(bytes, rank, tag, slots[slot++]);
      if (isData) this.sent[rank]++;
    }
    let isComplete = false;
    this.waitUntil(
      () => (isComplete = mpi.areComplete(count, requests)) || (isData && this.isNoticed()),
    );
    if (isComplete) return;

    receives.forEach(({ rank }, index) => {
      if (!mpi.cancel(slots[index])) this.received[rank]--;
    });
    sends.forEach(({ bytes }, index) => {
      this.unfinished.push({ request: slots[receives.length + index].slice(), bytes });
    });
    throw new Interruption('Another rank has failed.');
  }

  private waitUntil(isOver: () => boolean): void {
    for (let poll = 0; poll < SPINNING_POLLS; poll++) if (isOver()) return;
    const sleepFrom = performance.now() + YIELDING_MILLISECONDS;
    while (!isOver()) {
      if (performance.now() < sleepFrom) this.mpi.yieldCore();
      else Atomics.wait(neverChanged, 0, 0, SLEEP_MILLISECONDS);
    }
  }
}
