import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { flow } from '../../history/index.js';
import { Menu, TextField } from '../../ui/controls.js';
import { formatShape } from '../../ui/format.js';
import { Facts, Fault, JobStatus, Notes, Panel } from '../../ui/panel.js';
import type { Spacing } from '../model.js';
import { namedFiles } from './dropped-files.js';
import { exampleOf, EXAMPLES } from './examples.js';
import { namesOption, ReadingOptions } from './reading-options.js';
import { isLost, opened, opening, reading, restoring } from './sample.js';
import { changeSettings, medium } from './settings.js';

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
      : `Type one positive size, or ${fromFile.length}, with a point in decimals.`;
  };
  return (
    <TextField
      label="Cell size by axis"
      value={shown.spacing.map((step) => (Array.isArray(step) ? WIDTHS : step)).join(', ')}
      check={check}
      onChange={(text) => changeSettings({ spacing: parse(text) })}
    />
  );
}

/** Why the last files were not taken. The sample on screen stays as it was. */
function Refusal(): VNode | null {
  const [source, error] = [opening.value, reading.error.value];
  if (!source || error === undefined) return null;
  return (
    <Fault message={error} isSought>
      {!exampleOf(source.id) && <ReadingOptions source={source} isOpen={namesOption(error)} />}
      <button class="small" onClick={() => (opening.value = undefined)}>
        Dismiss
      </button>
    </Fault>
  );
}

const LOST = 'The browser no longer has the files of this step. Open them again, or press “Undo”.';

export function SamplePanel(): VNode {
  const picker = useRef<HTMLInputElement>(null);
  const [shown, { id }] = [opened.value, flow.value.source];
  return (
    <Panel
      title="Sample"
      class="sample"
      status={<JobStatus job={opening.value ? reading : restoring} text="Reading" />}
    >
      <Menu
        label="Example"
        placeholder="Your own file"
        options={EXAMPLES.map(({ id, title }) => ({ value: id, label: title }))}
        value={reading.state.value === 'working' ? opening.value?.id : id}
        onChange={(chosen) =>
          (opening.value = { id: chosen, files: exampleOf(chosen)!.files, options: {} })
        }
      />
      <button class="drop" onClick={() => picker.current!.click()}>
        <strong>Open files…</strong>
        <span>or drop an image, a stack, a raster, a deck or saved work</span>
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
      <Refusal />
      <Fault message={isLost.value ? LOST : restoring.error.value} />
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
          {!exampleOf(id) && reading.error.value === undefined && (
            <ReadingOptions source={{ id, files: shown.files, options: shown.options }} />
          )}
        </>
      )}
    </Panel>
  );
}
