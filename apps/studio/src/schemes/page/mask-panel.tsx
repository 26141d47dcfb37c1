import { computed } from '@preact/signals';
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { TextField } from '../../ui/controls.js';
import { Outcome, Panel } from '../../ui/panel.js';
import { MOST_TABLE_ENTRIES, type MaskTable } from '../model.js';
import { badEntries, description, written } from './jobs.js';
import { entryFault, rowsOf, textOf } from './mask-text.js';
import { rewriteScheme, text } from './settings.js';

/** The table of the text on screen. Only this one may be edited. */
const editable = computed(() => {
  const own = written.value;
  return own && own.entries.length <= MOST_TABLE_ENTRIES ? own : description.current.value?.mask;
});

/** The text that the last edit made. */
let edited: string | undefined;

function edit(position: number, typed: string): void {
  const mask = editable.value;
  if (!mask) return;
  const entries = mask.entries
    .with(position, typed || '0')
    .map((entry) => entry.replace(/\s/g, ''));
  edited = textOf({ ...mask, entries });
  rewriteScheme(edited);
}

function Entries({ mask, isLocked }: { mask: MaskTable; isLocked: boolean }): VNode {
  const { shape, firstIndex, entries } = mask;
  const rows = rowsOf(mask);
  const isRow = shape.length === 1;
  // The columns keep their width through edits, so that the next entry is where it was.
  const width = useRef(0);
  if (text.value.scheme !== edited || width.current === 0) {
    const least = rows[0].length > 9 ? 3 : 6;
    width.current = Math.min(14, Math.max(least, ...entries.map(({ length }) => length)));
  }
  const faults = badEntries.current.value;
  return (
    <div class="scroller">
      <table class="mask" style={{ '--entry': `${width.current}ch` }}>
        <thead>
          <tr>
            {!isRow && <td />}
            {rows[0].map((_, column) => (
              <th key={column} scope="col">
                {firstIndex[shape.length - 1] + column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {!isRow && <th scope="row">{firstIndex[0] + row}</th>}
              {cells.map((entry, column) => (
                <td key={column} class={entry === '0' ? 'zero' : undefined}>
                  <TextField
                    label={`Entry ${isRow ? firstIndex[0] + column : `${firstIndex[0] + row}, ${firstIndex[1] + column}`}`}
                    isLabelHidden
                    isLocked={isLocked}
                    value={entry}
                    fault={faults?.get(entry)}
                    check={entryFault}
                    onChange={(typed) => edit(row * cells.length + column, typed)}
                  />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function MaskPanel(): VNode {
  const read = description.latest.value?.output;
  const mask = editable.value ?? read?.mask;
  const isCurrent = editable.value !== undefined || description.state.value === 'current';
  return (
    <Panel title="Mask" class="mask-panel">
      <Outcome isCurrent={isCurrent}>
        {mask && <Entries key={String(mask.shape)} mask={mask} isLocked={!editable.value} />}
        {read && !mask && <p class="hint">This mask does not fit a table. Edit its text.</p>}
      </Outcome>
    </Panel>
  );
}
