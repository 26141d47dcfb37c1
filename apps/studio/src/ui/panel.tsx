import { createContext, type ComponentChildren, type VNode } from 'preact';
import { useContext, useEffect, useId, useRef } from 'preact/hooks';
import type { JobControl } from '../work/job.js';
import { useFading } from './use-fading.js';

/** Puts a library's message into the words of the page that shows it. */
export const Wording = createContext((message: string) => message);

/** Says that a job is slow or was cancelled, and offers the way out of either. */
export function JobStatus({ job, text }: { job: JobControl; text?: string }): VNode | null {
  const isCancelled = job.state.value === 'cancelled';
  if (!isCancelled && !job.isSlow.value) return null;
  return (
    <div class="status">
      {!isCancelled && <progress aria-label="Working" />}
      <span>{isCancelled ? 'Cancelled' : text}</span>
      <button class="small" onClick={() => (isCancelled ? job.retry() : job.cancel())}>
        {isCancelled ? 'Run again' : 'Cancel'}
      </button>
    </div>
  );
}

interface FaultProps {
  message?: string;
  /** Whether to scroll to the message, since what caused it can happen anywhere on the page. */
  isSought?: boolean;
  children?: ComponentChildren;
}

export function Fault({ message, isSought, children }: FaultProps): VNode | null {
  const element = useRef<HTMLDivElement>(null);
  const reword = useContext(Wording);
  useEffect(() => {
    if (isSought) element.current?.scrollIntoView({ block: 'nearest' });
  }, [message]);
  if (message === undefined) return null;
  return (
    <div ref={element} class="message fault" role="alert">
      <p>{reword(message)}</p>
      {children}
    </div>
  );
}

export function Notes({
  notes,
  isWarning,
}: {
  notes: readonly string[];
  isWarning?: boolean;
}): VNode {
  const reword = useContext(Wording);
  return (
    <>
      {[...new Set(notes)].map((note) => (
        <p key={note} class={isWarning ? 'message warning' : 'hint'}>
          {reword(note)}
        </p>
      ))}
    </>
  );
}

/** Fades what no longer belongs to the settings on screen. */
export function Outcome({
  isCurrent,
  children,
}: {
  isCurrent: boolean;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="outcome" {...useFading(isCurrent)} aria-busy={!isCurrent}>
      {children}
    </div>
  );
}

interface PanelProps {
  title: string;
  class?: string;
  job?: JobControl;
  progress?: string;
  /** Stands beside the title, where it moves nothing. */
  status?: ComponentChildren;
  children: ComponentChildren;
}

/** A titled part of the page, with the state and the errors of the job that fills it. Errors come last, and so move no control. */
export function Panel({ title, job, progress, status, children, ...rest }: PanelProps): VNode {
  const id = useId();
  return (
    <section class={`panel ${rest.class ?? ''}`} aria-labelledby={id} data-state={job?.state.value}>
      <header>
        <h2 id={id}>{title}</h2>
        {status}
        {job && <JobStatus job={job} text={progress} />}
      </header>
      {children}
      <Fault message={job?.error.value} />
    </section>
  );
}

/** Names and their values, in two columns. */
export function Facts({
  rows,
}: {
  rows: readonly (readonly [string, ComponentChildren])[];
}): VNode {
  return (
    <dl class="facts">
      {rows.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
