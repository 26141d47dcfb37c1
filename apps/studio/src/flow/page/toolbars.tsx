import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { Check, Menu, NumberField, Segments, Slider, type Option } from '../../ui/controls.js';
import type { Drive, View } from '../model.js';
import {
  brushWidth,
  canRedo,
  canUndo,
  channelCoefficient,
  clearStrokes,
  hasElectrodes,
  redo,
  strokes,
  tool,
  undo,
} from './painting.js';
import { changeView, chosenDrive, drive, view } from './state.js';

const QUANTITIES: Option<View['quantity']>[] = [
  { value: 'potential', label: 'Potential' },
  { value: 'flux', label: 'Flux' },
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
  if (hasElectrodes.value) drives.push({ value: 'electrodes', label: 'electrodes only' });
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
        onChange={(chosen) => (chosenDrive.value = chosen)}
      />
      <Check
        label="Streamlines"
        value={hasStreamlines}
        onChange={(hasStreamlines) => changeView({ hasStreamlines })}
      />
      <Check
        label="Contours"
        value={hasContours}
        onChange={(hasContours) => changeView({ hasContours })}
      />
      {quantity !== 'potential' && (
        <Check
          label="Log scale"
          value={isLogarithmic}
          onChange={(isLogarithmic) => changeView({ isLogarithmic })}
        />
      )}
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

function undoByKey(event: KeyboardEvent): void {
  const isTyping = (event.target as Element).matches('input[type=text], textarea');
  const key = event.key.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || !['y', 'z'].includes(key)) return;
  event.preventDefault();
  if (key === 'y' || event.shiftKey) redo();
  else undo();
}

export function PaintBar({ shape }: { shape: readonly number[] }): VNode {
  useEffect(() => {
    addEventListener('keydown', undoByKey);
    return () => removeEventListener('keydown', undoByKey);
  }, []);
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
          value={brushWidth.value}
          min={1}
          max={Math.max(8, Math.max(...shape) >> 3)}
          text={`${brushWidth.value} ${brushWidth.value === 1 ? 'cell' : 'cells'}`}
          onChange={(width) => (brushWidth.value = width)}
        />
        {tool.value === 'channel' && (
          <NumberField
            label="Channel’s k"
            min={0}
            value={channelCoefficient.value}
            onChange={(value) => (channelCoefficient.value = value)}
          />
        )}
        <div class="buttons">
          <button class="small" disabled={!canUndo.value} onClick={undo} title="Ctrl+Z">
            Undo
          </button>
          <button class="small" disabled={!canRedo.value} onClick={redo} title="Ctrl+Shift+Z">
            Redo
          </button>
          <button class="small" disabled={strokes.value.length === 0} onClick={clearStrokes}>
            Clear
          </button>
        </div>
      </div>
    </>
  );
}
