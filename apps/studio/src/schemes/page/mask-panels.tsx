import type { VNode } from 'preact';
import { TextField } from '../../ui/controls.js';
import { Facts, Notes, Outcome, Panel } from '../../ui/panel.js';
import type { MaskTable } from '../model.js';
import { description } from './jobs.js';
import { setScheme } from './settings.js';

function rowsOf({ shape, entries }: MaskTable): string[][] {
  const width = shape[shape.length - 1];
  return Array.from({ length: entries.length / width }, (_, row) =>
    entries.slice(row * width, (row + 1) * width),
  );
}

/** A bare list where the defaults fit it, and else a mask file. */
function textOf(mask: MaskTable, dilation: string): string {
  const { shape, firstIndex } = mask;
  const listOf = (write: (entry: string) => string, indent: string): string => {
    const rows = rowsOf(mask).map((row) => `[${row.map(write).join(', ')}]`);
    return shape.length === 1 ? rows[0] : `[${rows.join(`,\n${indent}`)}]`;
  };
  const isCentred = firstIndex.every((first, axis) => first === -((shape[axis] - 1) >> 1));
  if (isCentred && /^2(,2)?$/.test(dilation)) return listOf(String, ' ');
  const factors = dilation.startsWith('[') ? dilation : `[${dilation}]`;
  const entries = listOf(
    (entry) => (/^-?[1-9]?\d$/.test(entry) ? entry : JSON.stringify(entry)),
    '  ',
  );
  return `{"dilation": ${factors}, "firstIndex": [${firstIndex}], "mask":\n ${entries}}`;
}

function Entries({ mask, dilation }: { mask: MaskTable; dilation: string }): VNode {
  const { shape, firstIndex, entries } = mask;
  const rows = rowsOf(mask);
  const isRow = shape.length === 1;
  const edit = (position: number, entry: string): void =>
    setScheme(textOf({ ...mask, entries: entries.with(position, entry || '0') }, dilation));
  const widest = Math.max(3, ...entries.map(({ length }) => length));
  return (
    <div class="scroller">
      <table class="mask" style={{ '--entry': `${Math.min(widest, 14)}ch` }}>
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
                    value={entry}
                    check={(typed) => (/[,;[\]]/.test(typed) ? 'One entry only.' : undefined)}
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
  return (
    <Panel title="Mask" class="mask-panel">
      <Outcome isCurrent={description.state.value === 'current'}>
        {read?.mask && <Entries mask={read.mask} dilation={read.dilation} />}
        {read && !read.mask && <p class="hint">This mask does not fit a table. Edit its text.</p>}
      </Outcome>
    </Panel>
  );
}

export function ExactPanel(): VNode {
  const read = description.latest.value?.output;
  return (
    <Panel title="Exact properties" class="exact">
      <Outcome isCurrent={description.state.value === 'current'}>
        <Facts rows={read?.properties ?? []} />
        <Notes notes={read?.warnings ?? []} isWarning />
        {read?.normalized && (
          <button class="small" onClick={() => setScheme(textOf(read.normalized!, read.dilation))}>
            Scale it to that sum
          </button>
        )}
      </Outcome>
    </Panel>
  );
}
