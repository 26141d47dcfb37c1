import { InputError } from '@anisogrid/multigrid';
import type { Ranks } from '@anisogrid/multigrid/internal';
import { describeFailure, type Failure, reviveFailure } from '@anisogrid/ranks/internal';
import { type Channel, Interruption } from './channel.js';
import { findDifference, type Outline, outlineOf } from './outline.js';

/** What a rank is about to do: a call, or nothing more, since its process is ending. */
type Intent = { outline: Outline } | { exitStatus: number };

const endedMessage = (rank: number, status: number): string =>
  `Rank ${rank} has ended with status ${status}, while the others still need it.`;

/** Runs calls on all ranks at once, so that each call succeeds on all of them or fails on all. */
export class Lockstep {
  private isBusy = false;

  constructor(private readonly channel: Channel) {}

  /**
   * Checks that every rank makes this call with the same `agreed` arguments, and runs `work`. If it
   * throws on any rank, all reject with the error of the first rank on which it threw.
   */
  async run<Outcome>(
    call: string,
    agreed: Record<string, unknown>,
    work: (ranks: Ranks) => Outcome | Promise<Outcome>,
  ): Promise<Outcome> {
    if (this.isBusy) {
      throw new InputError(
        `Calls across ranks cannot overlap or nest: await the one before ${call}.`,
      );
    }
    this.checkIntents(outlineOf({ 'the call': call, ...agreed }));
    this.isBusy = true;
    let outcome: Outcome | undefined;
    let thrown: { error: unknown } | undefined;
    try {
      outcome = await work(this.channel.data);
    } catch (error) {
      if (!(error instanceof Interruption)) thrown = { error };
    }
    const first = this.settle(thrown && describeFailure(thrown.error));
    if (!first) return outcome as Outcome;
    // Where the same error arose here too, the caller gets its own object, such as a signal's reason.
    const isOwn = thrown && describeFailure(thrown.error).message === first.failure.message;
    throw isOwn ? thrown?.error : reviveFailure(first.failure, first.rank);
  }

  /** Fails every call that the others still make, and ends MPI once they all end too. */
  leave(exitStatus: number): void {
    const { rank } = this.channel.control;
    if (this.isBusy) this.settle({ name: 'Error', message: endedMessage(rank, exitStatus) });
    while (this.share<Intent>({ exitStatus }).some((intent) => 'outline' in intent));
    this.channel.close();
  }

  /** Every rank's value, by rank. */
  private share<Value>(value: Value): Value[] {
    const bytes = Buffer.from(JSON.stringify(value));
    return this.channel.control
      .gather(bytes)
      .map((codes) => JSON.parse(Buffer.from(Uint8Array.from(codes)).toString()));
  }

  /** No rank passes this before all have reached it, so no message strays from one call to the next. */
  private checkIntents(outline: Outline): void {
    const outlines = this.share<Intent>({ outline }).map((intent, rank) => {
      if ('outline' in intent) return intent.outline;
      throw new Error(endedMessage(rank, intent.exitStatus));
    });
    const difference = findDifference(outlines);
    if (difference) throw new InputError(`All ranks must make the same call, yet ${difference}.`);
  }

  private settle(own: Failure | undefined): { rank: number; failure: Failure } | undefined {
    if (own) this.channel.sendNotices();
    const failures = this.share(own ?? null).flatMap((failure, rank) =>
      failure ? [{ rank, failure }] : [],
    );
    if (failures.length > 0) this.channel.recover(failures.map(({ rank }) => rank));
    this.isBusy = false;
    return failures[0];
  }
}
