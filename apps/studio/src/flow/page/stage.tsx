import type { VNode } from 'preact';
import { MapFigure } from '../../figures/map-figure.js';
import { formatNumber } from '../../ui/format.js';
import { Fault, JobStatus, Outcome } from '../../ui/panel.js';
import { BrushLayer, cursor } from './brush-layer.js';
import { field, lines, solving } from './jobs.js';
import { medium, view } from './settings.js';
import { shown } from './shown.js';
import { PaintBar, SliceBar, ViewBar } from './toolbars.js';

function Readout(): VNode {
  const [frame, place] = [shown.value?.frame, cursor.value?.map(Math.floor)];
  if (!frame || !place?.every((index, side) => index >= 0 && index < frame.shape[side]))
    return <span class="readout" />;
  const { axis, index } = view.value.slice;
  const cell = medium.value?.sample.shape.length === 3 ? place.toSpliced(axis, 0, index) : place;
  const value = frame.values[place[0] * frame.shape[1] + place[1]];
  return (
    <span class="readout">
      ({cell.join(', ')}){' '}
      {Number.isNaN(value)
        ? 'no value'
        : `${frame.picture.legend.label} = ${formatNumber(value, 4)}`}
    </span>
  );
}

function FlowMap(): VNode {
  const { frame, tracing, isTracingBehind, isCurrent = false, drawn = [] } = shown.value ?? {};
  return (
    <Outcome isCurrent={isCurrent}>
      <MapFigure
        picture={frame?.picture}
        tracing={tracing}
        isTracingBehind={isTracingBehind}
        description={`Map of the ${frame?.picture.legend.label}`}
        overlay={(size) => (
          <BrushLayer
            frame={frame!}
            size={size}
            drawn={drawn}
            canPaint={shown.value!.isOfSample && medium.value?.sample.shape.length === 2}
          />
        )}
      />
      <div class="caption">
        <ul class="keys">
          {[...(frame?.picture.keys ?? []), ...(tracing?.keys ?? [])].map(({ label, colour }) => (
            <li key={label}>
              <i class="swatch" style={{ background: colour }} />
              {label}
            </li>
          ))}
        </ul>
        <Readout />
      </div>
    </Outcome>
  );
}

function Faults(): VNode | null {
  return <Fault message={field.error.value ?? lines.error.value} />;
}

function Solving(): VNode {
  const progress = field.update.value;
  const text =
    progress && `Iteration ${progress.iteration}, residual ${formatNumber(progress.residual, 2)}`;
  return <JobStatus job={solving} text={text ?? 'Solving'} />;
}

/** The map, with all that changes what it shows. Messages lie over it, so that it never moves. */
export function Stage(): VNode {
  const shape = medium.value?.sample.shape;
  return (
    <section class="panel stage" aria-label="Map">
      {shape && <ViewBar shape={shape} />}
      <div class="frame">
        <FlowMap />
        <Solving />
        <Faults />
      </div>
      {shape && (shape.length === 2 ? <PaintBar shape={shape} /> : <SliceBar shape={shape} />)}
    </section>
  );
}
