import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Menu, TextField } from '../../ui/controls.js';
import { formatShape } from '../../ui/format.js';
import { Facts, Notes, Panel } from '../../ui/panel.js';
import type { Spacing } from '../model.js';
import { namedFiles } from './dropped-files.js';
import { EXAMPLES } from './examples.js';
import { ReadingOptions } from './reading-options.js';
import { medium, opening, reading } from './state.js';

const WIDTHS = 'file';

function SpacingField(): VNode {
  const shown = medium.value!;
  const fromFile = shown.sample.spacing;
  const parse = (text: string): Spacing => {
    const words = text.trim().split(/[\s,×x]+/);
    const perAxis = words.length === 1 ? fromFile.map(() => words[0]) : words;
    return perAxis.map((word, axis) => (word === WIDTHS ? fromFile[axis] : Number(word)));
  };
  const check = (text: string): string | undefined => {
    const spacing = parse(text);
    const isSound = spacing.every((step) => Array.isArray(step) || (step > 0 && step < Infinity));
    return isSound && spacing.length === fromFile.length
      ? undefined
      : `Type one positive size, or ${fromFile.length}.`;
  };
  return (
    <TextField
      label="Cell size by axis"
      value={shown.spacing.map((step) => (Array.isArray(step) ? WIDTHS : step)).join(', ')}
      check={check}
      onChange={(text) => (medium.value = { ...shown, spacing: parse(text) })}
    />
  );
}

export function SamplePanel(): VNode {
  const picker = useRef<HTMLInputElement>(null);
  const shown = medium.value;
  return (
    <Panel title="Sample" class="sample">
      <Menu
        label="Example"
        placeholder={shown ? 'Your own file' : 'None'}
        options={EXAMPLES.map(({ title }) => ({ value: title, label: title! }))}
        value={(reading.state.value === 'working' ? opening.value : shown?.source)?.title}
        onChange={(chosen) =>
          (opening.value = { ...EXAMPLES.find(({ title }) => title === chosen)! })
        }
      />
      <button class="drop" onClick={() => picker.current!.click()}>
        <strong>Open files…</strong>
        <span>or drop an image, a stack, a raster or a deck anywhere</span>
      </button>
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          const files = namedFiles(Array.from(currentTarget.files ?? []));
          if (files.length > 0) opening.value = { files, options: {} };
          currentTarget.value = '';
        }}
      />
      {shown && (
        <>
          <Facts
            rows={[
              ['File', shown.sample.name],
              ['Cells', formatShape(shown.sample.shape)],
            ]}
          />
          <SpacingField />
          <Notes notes={shown.sample.warnings} isWarning />
          <Notes notes={shown.sample.notes} />
          {!shown.source.title && <ReadingOptions source={shown.source} />}
        </>
      )}
    </Panel>
  );
}
