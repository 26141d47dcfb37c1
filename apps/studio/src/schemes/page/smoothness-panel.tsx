import type { Bracket, SobolevResult, Status } from '@anisogrid/regularity';
import type { VNode } from 'preact';
import { scaleOf } from '../../figures/scale.js';
import { Command } from '../../ui/command.js';
import { Downloads } from '../../ui/downloads.js';
import { formatBounds, formatNumber, formatSeconds } from '../../ui/format.js';
import { Facts, JobStatus, Notes, Outcome, Panel } from '../../ui/panel.js';
import { useSize } from '../../ui/use-size.js';
import { description, smoothness, sobolev } from './jobs.js';

const ENDINGS: Record<Status, string | undefined> = {
  closed: undefined,
  'time-limit': 'The time ran out, so a bracket is still open.',
  cancelled: 'The search was cancelled, so a bracket is still open.',
  stalled: 'Every method has reached its limit, so a bracket is still open.',
};

function bracketText({ lower, upper }: Bracket, isRounded: boolean): string {
  if (lower !== upper)
    return `${isRounded ? 'about ' : ''}[${formatBounds([lower, upper]).join(', ')}]`;
  return isRounded ? `about ${formatNumber(lower, 7)}` : `${formatNumber(lower, 10)}, exactly`;
}

/** The brackets on a line of numbers, on which they can be seen to narrow. */
function Brackets({ axes }: { axes: readonly Bracket[] }): VNode {
  const [room, { width }] = useSize();
  const known = axes.flatMap(({ lower, upper }) => [lower, upper]).filter(Number.isFinite);
  const most = Math.floor(Math.max(2, ...known)) + 1;
  const left = axes.length > 1 ? 44 : 8;
  const { place, ticks } = scaleOf([0, most], [left, width - 8], { isWhole: true, gap: 30 });
  const bottom = 16 * axes.length + 4;
  return (
    <div ref={room} class="brackets">
      <svg width={width} height={bottom + 16} aria-hidden="true">
        {ticks.map(({ value, label }) => (
          <g key={value} transform={`translate(${place(value)} 0)`}>
            <line class="rule" y2={bottom} />
            <text y={bottom + 13} text-anchor="middle">
              {label}
            </text>
          </g>
        ))}
        {axes.map(({ lower, upper }, axis) => (
          <g key={axis} transform={`translate(0 ${16 * axis + 10})`}>
            {axes.length > 1 && <text y={4}>axis {axis}</text>}
            <line class="bracket" x1={place(lower)} x2={place(Math.min(upper, most)) + 0.01} />
          </g>
        ))}
      </svg>
    </div>
  );
}

function axisRows<Value>(
  axes: readonly Value[],
  text: (value: Value) => string,
): [string, string][] {
  return axes.length > 1 ? axes.map((value, axis) => [`… along axis ${axis}`, text(value)]) : [];
}

function Holder(): VNode {
  const update = smoothness.state.value === 'working' ? smoothness.update.value : undefined;
  const running = update?.axes;
  if (running?.length) {
    const text = ({ lower, upper }: Bracket): string =>
      `about ${formatNumber(lower, 7)} to ${formatNumber(upper, 7)}`;
    const least = {
      lower: Math.min(...running.map(({ lower }) => lower)),
      upper: Math.min(...running.map(({ upper }) => upper)),
    };
    return (
      <div>
        <Facts
          rows={[
            ['Hölder exponent', text(least)],
            ...axisRows(running, text),
            ['Proved', 'not yet'],
          ]}
        />
        <Brackets axes={running} />
      </div>
    );
  }
  if (update) {
    const { subject, lower, upper } = update;
    return (
      <p class="hint">
        The radius for {subject} lies between about {formatNumber(lower, 7)} and{' '}
        {formatNumber(upper, 7)}.
      </p>
    );
  }
  const result = smoothness.state.value === 'failed' ? undefined : smoothness.latest.value?.output;
  if (!result) return <div />;
  const { convergent, exponent, axes, proved, notes, status, isRounded } = result;
  // The exponents are those of the mask once it is scaled, and the other panels show it as typed.
  const needsScaling = convergent !== false && description.latest.value?.output.hasWrongSums;
  const verdict = needsScaling
    ? 'no'
    : convergent === null
      ? 'not decided'
      : convergent
        ? 'yes'
        : 'no';
  const ending = ENDINGS[status];
  return (
    <Outcome isCurrent={smoothness.state.value === 'current'}>
      <Facts
        rows={[
          ['Converges', verdict],
          ...(needsScaling
            ? [['Once it is scaled', convergent ? 'it converges, with:' : 'not decided'] as const]
            : []),
          ...(exponent
            ? [['Hölder exponent', <strong>{bracketText(exponent, isRounded)}</strong>] as const]
            : []),
          ...axisRows(axes, (axis) => bracketText(axis, isRounded)),
          ['Proved', proved ? 'yes, in exact arithmetic' : 'no'],
        ]}
      />
      {exponent && <Brackets axes={axes.length > 0 ? axes : [exponent]} />}
      <Notes notes={ending ? [ending, ...notes] : notes} />
      {status === 'cancelled' && (
        <button class="small" onClick={() => smoothness.retry()}>
          Run again
        </button>
      )}
    </Outcome>
  );
}

function sobolevRows({ sobolev, sobolevAxes, sharp }: SobolevResult): [string, string][] {
  const text = (value: number): string =>
    Number.isNaN(value)
      ? 'not found'
      : `${sharp ? 'about' : 'at least'} ${formatNumber(value, 7)}, not proved`;
  const differ = new Set(sobolevAxes.map(text)).size > 1;
  return [['Sobolev exponent', text(sobolev)], ...(differ ? axisRows(sobolevAxes, text) : [])];
}

function Sobolev(): VNode {
  const [error, last] = [sobolev.error.value, sobolev.latest.value];
  const remark =
    smoothness.current.value?.convergent === false
      ? [
          'A solution of the refinement equation may have this exponent, but the scheme does not converge to it.',
        ]
      : [];
  if (error !== undefined) {
    // Why a mask fails has been said above.
    const reason = smoothness.current.value?.notes.reduce(
      (rest, note) => rest.replace(note, ''),
      error,
    );
    return <p class="hint">{reason ?? error}</p>;
  }
  return (
    <>
      <Outcome isCurrent={sobolev.state.value === 'current'}>
        <Facts rows={last ? sobolevRows(last.output) : [['Sobolev exponent', '…']]} />
        <Notes notes={remark} />
      </Outcome>
      <JobStatus job={sobolev} text="Sobolev exponent" />
    </>
  );
}

export function SmoothnessPanel(): VNode {
  const update = smoothness.update.value;
  const [result, read] = [smoothness.current.value, description.current.value];
  return (
    <Panel
      title="Smoothness"
      class="smoothness"
      job={smoothness}
      progress={update && `${update.stage}, ${formatSeconds(update.seconds)}`}
    >
      <Holder />
      <Sobolev />
      {result && result.certificates.length > 0 && (
        <Downloads
          subject="Certificates"
          items={result.certificates.map((file) => ({ label: file.name, make: () => file }))}
        />
      )}
      {read && <Command words={['regularity', ...read.words]} />}
    </Panel>
  );
}
