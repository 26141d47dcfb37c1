import { batch, computed, effect, signal, untracked, type ReadonlySignal } from '@preact/signals';
import { Stopped, type Lane } from './lane.js';
import type { InputOf, OutputOf, Tasks, UpdateOf } from './protocol.js';

export type JobState = 'idle' | 'working' | 'current' | 'failed' | 'cancelled';

/** What the page needs to show any job's state, and to stop or resume it. */
export interface JobControl {
  readonly state: ReadonlySignal<JobState>;
  readonly error: ReadonlySignal<string | undefined>;
  readonly isSlow: ReadonlySignal<boolean>;
  cancel(): void;
  retry(): void;
}

interface JobOptions<Input> {
  /** While this holds, nothing new starts. */
  isHeld?: () => boolean;
  /** Whether a run should go on although its input is no longer wanted. */
  isStillUseful?: (running: Input, wanted: Input) => boolean;
  /** Whether two inputs need the same costly work, so that what ended it for one ends it for both. */
  sharesWork?: (ended: Input, wanted: Input) => boolean;
  /** Whether the task answers a cancellation with what it has reached. */
  endsGracefully?: boolean;
}

const SLOW_MILLISECONDS = 300;
// A task that has not heeded its signal by then is in a long step, and its worker is ended.
const PATIENCE_MILLISECONDS = 700;

/**
 * Keeps a task's output in step with the input that is wanted. Each outcome remembers the input
 * that it belongs to, so none can pass for current once that input has changed.
 */
export class Job<
  Offered extends Tasks,
  Name extends keyof Offered & string,
  Input extends InputOf<Offered[Name]> = InputOf<Offered[Name]>,
> implements JobControl {
  /** The last output, which may be out of date. */
  readonly latest = signal<{ input: Input; output: OutputOf<Offered[Name]> } | undefined>(
    undefined,
  );
  /** Whether it has been at work long enough for the user to notice. */
  readonly isSlow = signal(false);
  private readonly setback = signal<{ input: Input; error?: string } | undefined>(undefined);
  private readonly lastUpdate = signal<
    { input: Input; update: UpdateOf<Offered[Name]> } | undefined
  >(undefined);
  private readonly running = signal<{ input: Input; controller: AbortController } | undefined>(
    undefined,
  );

  readonly state = computed((): JobState => {
    const [wanted, setback] = [this.wanted.value, this.setback.value];
    if (wanted === undefined) return 'idle';
    if (this.latest.value?.input === wanted) return 'current';
    if (!setback) return 'working';
    if (setback.input !== wanted && !this.options.sharesWork?.(setback.input, wanted))
      return 'working';
    return setback.error === undefined ? 'cancelled' : 'failed';
  });
  readonly current = computed(() =>
    this.state.value === 'current' ? this.latest.value?.output : undefined,
  );
  readonly error = computed(() =>
    this.state.value === 'failed' ? this.setback.value?.error : undefined,
  );
  /** The last report of the run for the wanted input. */
  readonly update = computed(() => {
    const last = this.lastUpdate.value;
    return last && last.input === this.wanted.value ? last.update : undefined;
  });

  constructor(
    readonly lane: Lane<Offered>,
    private readonly task: Name,
    private readonly wanted: ReadonlySignal<Input | undefined>,
    private readonly options: JobOptions<Input> = {},
  ) {
    const isActive = computed(() => this.state.value === 'working' && !options.isHeld?.());
    effect(() => {
      const [input, running] = [wanted.value, this.running.value];
      if (!running) {
        if (isActive.value) untracked(() => this.run(input!));
      } else if (running.input !== input) {
        if (input === undefined || !options.isStillUseful?.(running.input, input)) {
          untracked(() => this.interrupt());
        }
      }
    });
    effect(() => {
      // A run that ends, even one that is out of date, restarts the wait.
      void this.latest.value;
      this.isSlow.value = false;
      if (!isActive.value) return undefined;
      const timer = setTimeout(() => (this.isSlow.value = true), SLOW_MILLISECONDS);
      return () => clearTimeout(timer);
    });
  }

  cancel(): void {
    const input = this.wanted.value;
    if (input === undefined || this.state.value !== 'working') return;
    const running = this.running.value;
    // Proving what has been reached takes a time of its own. A second cancellation gives that up.
    if (
      this.options.endsGracefully &&
      running?.input === input &&
      !running.controller.signal.aborted
    ) {
      return running.controller.abort();
    }
    this.setback.value = { input };
    if (running) this.lane.stop();
  }

  retry(): void {
    batch(() => {
      if (this.state.value === 'current') this.latest.value = undefined;
      this.setback.value = undefined;
      this.lastUpdate.value = undefined;
    });
  }

  private interrupt(): void {
    const running = this.running.value;
    if (!running) return;
    running.controller.abort();
    setTimeout(() => this.running.value === running && this.lane.stop(), PATIENCE_MILLISECONDS);
  }

  private run(input: Input): void {
    const controller = new AbortController();
    const { signal } = controller;
    const end = (record: () => void): void =>
      batch(() => {
        record();
        this.running.value = undefined;
      });
    this.running.value = { input, controller };
    this.lane
      .call(this.task, input, {
        signal,
        onUpdate: (update) => (this.lastUpdate.value = { input, update }),
      })
      .then(
        (output) => end(() => (this.latest.value = { input, output })),
        (error: Error) =>
          end(() => {
            if (error instanceof Stopped || signal.aborted) return;
            this.setback.value = { input, error: error.message };
          }),
      );
  }
}
