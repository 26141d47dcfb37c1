import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { pathOf } from '../../figures/chart.js';
import type { Camera } from '../../figures/draw-surface.js';
import type { Mesh } from '../../figures/mesh.js';
import { scaleOf } from '../../figures/scale.js';
import { SurfaceFigure } from '../../figures/surface-figure.js';
import { changeQuery } from '../../history/index.js';
import { clamp } from '../../ui/arrow-keys.js';
import { Segments } from '../../ui/controls.js';
import { Outcome, Panel } from '../../ui/panel.js';
import { useFading } from '../../ui/use-fading.js';
import { useSize } from '../../ui/use-size.js';
import { NET_SIDE, type Point } from '../model.js';
import { Handle } from './handle.js';
import { description, refined } from './jobs.js';
import { NoLimit } from './no-limit.js';
import {
  ENDS,
  ends,
  heights,
  polygon,
  POLYGON_BOX,
  POLYGON_SIZES,
  setNumbers,
} from './settings.js';

const ENDS_LABELS = { closed: 'Closed', open: 'Open', keep: 'Keep the ends' };
const NET_BOX = [
  [0, NET_SIDE - 1],
  [0, NET_SIDE - 1],
  [0, 1],
] as const;
const MARGIN = 14;

const setPolygon = (points: readonly Point[], gesture?: string): void =>
  setNumbers('polygon', points.flat(), gesture);

function removePoint(index: number): void {
  if (polygon.value.length > POLYGON_SIZES[0]) setPolygon(polygon.value.toSpliced(index, 1));
}

function splitLongestEdge(): void {
  const points = polygon.value;
  const lengths = points
    .slice(1)
    .map(([x, y], at) => Math.hypot(x - points[at][0], y - points[at][1]));
  const at = lengths.indexOf(Math.max(...lengths));
  const [from, to] = points.slice(at);
  setPolygon(points.toSpliced(at + 1, 0, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]));
}

function Polygon({ curve }: { curve?: readonly Point[] }): VNode {
  const [room, { width, height }] = useSize();
  const unit = Math.min(
    (width - 2 * MARGIN) / POLYGON_BOX[0],
    (height - 2 * MARGIN) / POLYGON_BOX[1],
  );
  const [x, y] = [width, height].map((pixels, side) => {
    const half = ((side === 0 ? 1 : -1) * unit * POLYGON_BOX[side]) / 2;
    return scaleOf([0, POLYGON_BOX[side]], [pixels / 2 - half, pixels / 2 + half], { gap: unit });
  });
  const fading = useFading(refined.state.value === 'current');
  const points = polygon.value;
  const move = (index: number, across: number, down: number): void =>
    setPolygon(
      points.with(index, [
        clamp(x.valueAt(across), 0, POLYGON_BOX[0]),
        clamp(y.valueAt(down), 0, POLYGON_BOX[1]),
      ]),
      `point ${index}`,
    );
  return (
    <div class="polygon">
      <div class="room" ref={room}>
        {width > 0 && (
          <svg
            width={width}
            height={height}
            role="group"
            aria-label="The control polygon and its curve"
          >
            {x.ticks.map(({ value }) => (
              <polyline
                key={value}
                class="rule"
                points={pathOf(
                  [
                    [value, 0],
                    [value, POLYGON_BOX[1]],
                  ],
                  x,
                  y,
                )}
              />
            ))}
            {y.ticks.map(({ value }) => (
              <polyline
                key={value}
                class="rule"
                points={pathOf(
                  [
                    [0, value],
                    [POLYGON_BOX[0], value],
                  ],
                  x,
                  y,
                )}
              />
            ))}
            <polyline
              class="net"
              points={pathOf(ends.value === 'closed' ? [...points, points[0]] : points, x, y)}
            />
            {curve && <polyline class="line" {...fading} points={pathOf(curve, x, y)} />}
            {points.map(([across, up], index) => (
              <Handle
                key={index}
                label={`Point ${index + 1}, at ${across}, ${up}`}
                place={[x.place(across), y.place(up)]}
                onMove={(...pixel) => move(index, ...pixel)}
                onRemove={() => removePoint(index)}
              />
            ))}
          </svg>
        )}
      </div>
    </div>
  );
}

function Net({ camera: { project } }: { camera: Camera }): VNode {
  const at = (index: number, height = heights.value[index]): number[] =>
    project(Math.floor(index / NET_SIDE), index % NET_SIDE, height).slice(0, 2);
  const side = [...Array(NET_SIDE).keys()];
  const lines = side.flatMap((line) => [
    side.map((step) => line * NET_SIDE + step),
    side.map((step) => step * NET_SIDE + line),
  ]);
  const lift = (index: number, down: number): void => {
    const [floor, ceiling] = [at(index, 0)[1], at(index, 1)[1]];
    setNumbers(
      'heights',
      heights.value.with(index, clamp((down - floor) / (ceiling - floor), 0, 1)),
      `height ${index}`,
    );
  };
  return (
    <>
      {lines.map((line, index) => (
        <polyline key={index} class="net" points={line.map((point) => at(point)).join(' ')} />
      ))}
      {heights.value.map((height, index) => (
        <Handle
          key={index}
          label={`Point ${Math.floor(index / NET_SIDE)}, ${index % NET_SIDE}, at height ${height}`}
          place={at(index)}
          onMove={(_, down) => lift(index, down)}
        />
      ))}
    </>
  );
}

function NetSurface({ mesh }: { mesh: Mesh }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  return (
    <Outcome isCurrent={refined.state.value === 'current'}>
      <SurfaceFigure
        mesh={mesh}
        canvas={canvas}
        box={NET_BOX}
        description="The refined net"
        overlay={(camera) => <Net camera={camera} />}
      />
    </Outcome>
  );
}

export function ControlPanel(): VNode {
  const isCurve = description.latest.value?.output.variables === 1;
  const graph = refined.state.value === 'failed' ? undefined : refined.latest.value?.output;
  const { length } = polygon.value;
  if (graph?.note) {
    return (
      <Panel title="Control points" class="control" job={refined}>
        <p class="hint">{graph.note}</p>
      </Panel>
    );
  }
  return (
    <Panel
      title={isCurve ? 'Control polygon' : 'Control net'}
      class="control"
      job={refined}
      status={graph && <NoLimit />}
    >
      {isCurve && <Polygon curve={graph?.curves?.[0]} />}
      {!isCurve && (graph?.mesh ? <NetSurface mesh={graph.mesh} /> : <div class="room" />)}
      <div class="toolbar">
        {isCurve ? (
          <Segments
            label="Ends"
            options={ENDS.map((value) => ({ value, label: ENDS_LABELS[value] }))}
            value={ends.value}
            onChange={(chosen) => changeQuery({ ends: chosen })}
          />
        ) : (
          <p class="hint">Drag a point up or down, and the surface to turn it.</p>
        )}
        <div class="buttons">
          {isCurve && (
            <>
              <button
                class="small"
                disabled={length >= POLYGON_SIZES[1]}
                onClick={splitLongestEdge}
              >
                Add
              </button>
              <button
                class="small"
                disabled={length <= POLYGON_SIZES[0]}
                onClick={() => removePoint(length - 1)}
              >
                Remove
              </button>
            </>
          )}
          <button
            class="small"
            onClick={() => changeQuery({ [isCurve ? 'polygon' : 'heights']: undefined })}
          >
            Reset
          </button>
        </div>
      </div>
    </Panel>
  );
}
