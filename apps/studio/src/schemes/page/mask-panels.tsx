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

function Entries({ mask, dilation }: { mask: MaskTable; dilation: string }): VNode {
  const { shape, firstIndex, entries } = mask;
  const rows = rowsOf(mask);
  const isRow = shape.length === 1;
  const edit = (position: number, entry: string): void => {
    const lists = rowsOf({ ...mask, entries: entries.with(position, entry || '0') }).map(
      (row) => `[${row.join(', ')}]`,
    );
    setScheme(isRow ? lists[0] : `[${lists.join(',\n ')}]`, dilation, firstIndex.join(','));
  };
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
      </Outcome>
    </Panel>
  );
}
