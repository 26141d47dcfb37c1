import type { VNode } from 'preact';
import { Check, Menu, NumberField, Segments, Slider, type Option } from '../../ui/controls.js';
import { plural } from '../../ui/format.js';
import type { Drive, View } from '../model.js';
import { clearStrokes, tool } from './painting.js';
import {
  brush,
  changeBrush,
  changeSettings,
  changeView,
  drive,
  electrodeCount,
  strokes,
  view,
} from './settings.js';

const QUANTITIES: Option<View['quantity']>[] = [
  { value: 'potential', label: 'Potential' },
  { value: 'flux', label: 'Flux' },
  { value: 'velocity', label: 'Velocity' },
  { value: 'coefficient', label: 'Coefficient' },
];

const TOOLS: Option<typeof tool.value>[] = [
  { value: 'inspect', label: 'Inspect' },
  { value: 'wall', label: 'Wall', swatch: 'wall' },
  { value: 'channel', label: 'Channel', swatch: 'channel' },
  { value: 'high', label: 'Electrode 1', swatch: 'high' },
  { value: 'low', label: 'Electrode 0', swatch: 'low' },
  { value: 'erase', label: 'Erase' },
];

export function ViewBar({ shape }: { shape: readonly number[] }): VNode {
  const { quantity, isLogarithmic, hasStreamlines, hasContours } = view.value;
  const drives: Option<Drive>[] = shape.map((_, axis) => ({
    value: axis,
    label: `along axis ${axis}`,
  }));
  // Controls that do not apply keep their room, so that the map stays in its place.
  drives.push({
    value: 'electrodes',
    label: 'electrodes only',
    isDisabled: electrodeCount.value === 0,
  });
  return (
    <div class="toolbar">
      <Segments
        label="Quantity"
        options={QUANTITIES}
        value={quantity}
        onChange={(quantity) => changeView({ quantity })}
      />
      <Menu
        label="Flow"
        options={drives}
        value={drive.value}
        onChange={(chosen) => changeSettings({ drive: chosen })}
      />
      <div class="toolbar">
        <Check
          label="Streamlines"
          value={hasStreamlines}
          onChange={(hasStreamlines) => changeView({ hasStreamlines })}
        />
        <Check
          label="Contours"
          value={hasContours && quantity !== 'velocity'}
          isDisabled={quantity === 'velocity'}
          onChange={(hasContours) => changeView({ hasContours })}
        />
        <Check
          label="Log scale"
          value={isLogarithmic && quantity !== 'potential'}
          isDisabled={quantity === 'potential'}
          onChange={(isLogarithmic) => changeView({ isLogarithmic })}
        />
      </div>
    </div>
  );
}

export function SliceBar({ shape }: { shape: readonly number[] }): VNode {
  const { axis, index } = view.value.slice;
  return (
    <div class="toolbar">
      <Segments
        label="Slice across"
        options={shape.map((_, value) => ({ value, label: `Across axis ${value}` }))}
        value={axis}
        onChange={(axis) => changeView({ slice: { axis, index: shape[axis] >> 1 } })}
      />
      <Slider
        label="Slice"
        value={index}
        min={0}
        max={shape[axis] - 1}
        onChange={(index) => changeView({ slice: { axis, index } })}
      />
    </div>
  );
}

export function PaintBar({ shape }: { shape: readonly number[] }): VNode {
  const { width, coefficient } = brush.value;
  return (
    <>
      <div class="toolbar">
        <Segments
          label="Tool"
          options={TOOLS}
          value={tool.value}
          onChange={(chosen) => (tool.value = chosen)}
        />
      </div>
      <div class="toolbar">
        <Slider
          label="Brush"
          value={width}
          min={1}
          max={Math.max(8, Math.max(...shape) >> 3)}
          text={plural(width, 'cell')}
          onChange={(width) => changeBrush({ width })}
        />
        <NumberField
          label="Channel’s k"
          min={0}
          value={coefficient}
          onChange={(coefficient) => changeBrush({ coefficient })}
        />
        <div class="buttons">
          <button class="small" disabled={strokes.value.length === 0} onClick={clearStrokes}>
            Clear the paint
          </button>
        </div>
      </div>
    </>
  );
}
