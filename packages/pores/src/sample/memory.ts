// The workspaces of a study, and the samples that are too large for them.
import { InputError, product } from '@anisogrid/basics/internal';
import {
  allowanceOf,
  borrowWorkspace,
  describeProblem,
  lackOfMemory,
  type readMethod,
  threadsFor,
} from '@anisogrid/multigrid/internal';
import { type Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';

// The search for clusters takes 8 bytes a cell of one workspace, and a network up to 190 a pore.
const MOST_CELLS = 530_000_000;
const MOST_PORES = 22_000_000;

/** Workspaces of the solver's pool. Call `done` at the end. */
export class Memory {
  private readonly loans: ReturnType<typeof borrowWorkspace>[] = [];
  private readonly allowed: number;
  /** How many workspaces `place` has added to the main one. */
  private added = 0;

  constructor(
    private readonly shape: readonly number[],
    private readonly method: ReturnType<typeof readMethod>,
  ) {
    this.allowed = allowanceOf(method);
    if (product(shape) > MOST_CELLS) throw this.tooLarge(product(shape), MOST_CELLS, 'cells');
  }

  get main(): Workspace {
    return this.workspaceAt(0);
  }

  /** For a study that does not use `place`. */
  get second(): Workspace {
    return this.workspaceAt(1);
  }

  /** Refuses a solve on so many pores, if it would not fit. */
  check(pores: number, bytes: number): void {
    if (pores > MOST_PORES) throw this.tooLarge(pores, MOST_PORES, 'connected pores');
    const { shape, method, allowed } = this;
    if (bytes > allowed)
      throw lackOfMemory(shape, `about ${Math.ceil(bytes / 2 ** 20)} MiB`, method, allowed);
  }

  /** Builds in the main workspace if that leaves some bytes to `spare`, and else in one of its own. */
  place<Built>(spare: number, build: (workspace: Workspace) => Built): Built {
    const { main } = this;
    const mark = main.mark();
    try {
      if (this.added === 0) {
        const built = build(main);
        if (main.mark() + spare <= main.capacity) return built;
      }
    } catch (error) {
      if (!(error instanceof WorkspaceFullError)) throw error;
    }
    main.release(mark);
    return build(this.workspaceAt(++this.added));
  }

  /** Returns what frees all that is allocated from now on. */
  mark(): () => void {
    const { added } = this;
    const marks = this.loans.map(({ workspace }) => workspace.mark());
    return () => {
      this.loans.forEach(({ workspace }, k) => workspace.release(marks.at(k)));
      this.added = added;
    };
  }

  done(): void {
    for (const loan of this.loans) loan.done();
  }

  private workspaceAt(index: number): Workspace {
    const { loans, shape } = this;
    if (index === loans.length) {
      loans.push(borrowWorkspace(describeProblem({ shape })));
      loans[index].workspace.useThreads(threadsFor(shape, this.method, false));
    }
    return loans[index].workspace;
  }

  private tooLarge(count: number, most: number, what: string): InputError {
    const { shape } = this;
    const share = (most / count) ** (1 / shape.length);
    const crop = shape.map((length) => `0:${Math.max(1, Math.floor(share * length))}`);
    return new InputError(
      `The sample has ${count} ${what}, and one solve takes at most ${most}. A crop of about ${crop.join(',')} would fit.`,
    );
  }
}
