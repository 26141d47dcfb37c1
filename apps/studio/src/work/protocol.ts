/** What a running task may do besides returning. */
export interface TaskContext<Update = never> {
  signal: AbortSignal;
  report(update: Update): void;
}

/** The functions that a worker offers, by name. */
export type Tasks = Record<string, (input: never, context: TaskContext<unknown>) => unknown>;

export type InputOf<Task extends Tasks[string]> = Parameters<Task>[0];
export type OutputOf<Task extends Tasks[string]> = Awaited<ReturnType<Task>>;
export type UpdateOf<Task extends Tasks[string]> =
  Parameters<Task>[1] extends TaskContext<infer Update> ? Update : never;

export type Request =
  { kind: 'run'; id: number; task: string; input: unknown } | { kind: 'abort'; id: number };

export type Reply =
  | { kind: 'update' | 'done'; id: number; value: unknown }
  | { kind: 'failed'; id: number; message: string };
