import type { VNode } from 'preact';

/** The titles of a table's columns. An empty one heads no column of values. */
export function TableHead({ titles }: { titles: readonly string[] }): VNode {
  return (
    <thead>
      <tr>
        {titles.map((title) =>
          title ? (
            <th key={title} scope="col">
              {title}
            </th>
          ) : (
            <td key="" />
          ),
        )}
      </tr>
    </thead>
  );
}
