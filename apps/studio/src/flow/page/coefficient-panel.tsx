import type { VNode } from 'preact';
import { NumberField, Segments, type Option } from '../../ui/controls.js';
import { formatNumber } from '../../ui/format.js';
import { Panel } from '../../ui/panel.js';
import type { Mapping, Sample } from '../model.js';
import { Histogram } from './histogram.js';
import { changeMapping, medium } from './settings.js';

interface PartProps {
  sample: Sample;
  mapping: Mapping;
}

function Labels({
  sample: { labels = [], shape, isColour },
  mapping: { byLabel },
}: PartProps): VNode {
  const cells = shape.reduce((count, length) => count * length);
  const nameOf = (label: number): string =>
    isColour ? `#${label.toString(16).padStart(6, '0')}` : formatNumber(label, 10);
  return (
    <>
      <table class="labels">
        <thead>
          <tr>
            <th scope="col">Label</th>
            <th scope="col">Share</th>
            <th scope="col">Coefficient</th>
          </tr>
        </thead>
        <tbody>
          {labels.map(({ label, count }, index) => (
            <tr key={label}>
              <th scope="row">
                {isColour ? (
                  <i
                    class="swatch"
                    role="img"
                    title={nameOf(label)}
                    style={{ background: nameOf(label) }}
                  />
                ) : (
                  nameOf(label)
                )}
              </th>
              <td>{((100 * count) / cells).toFixed(1)}%</td>
              <td>
                <NumberField
                  label={`Coefficient of label ${nameOf(label)}`}
                  isLabelHidden
                  min={0}
                  value={byLabel[index]}
                  onChange={(value) => changeMapping({ byLabel: byLabel.with(index, value) })}
                />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {labels.length === 2 && (
        <button class="small" onClick={() => changeMapping({ byLabel: byLabel.toReversed() })}>
          Swap the phases
        </button>
      )}
    </>
  );
}

function Threshold({ sample, mapping: { threshold, below, above } }: PartProps): VNode {
  return (
    <>
      <Histogram
        sample={sample}
        threshold={threshold}
        onChange={(threshold, gesture) => changeMapping({ threshold }, gesture)}
      />
      <NumberField
        label="Coefficient up to it"
        min={0}
        value={below}
        onChange={(below) => changeMapping({ below })}
      />
      <NumberField
        label="Coefficient above it"
        min={0}
        value={above}
        onChange={(above) => changeMapping({ above })}
      />
      <button class="small" onClick={() => changeMapping({ below: above, above: below })}>
        Swap the phases
      </button>
    </>
  );
}

export function CoefficientPanel(): VNode | null {
  if (!medium.value) return null;
  const { sample, mapping } = medium.value;
  const kinds: Option<Mapping['kind']>[] = [
    { value: 'labels', label: 'Labels' },
    { value: 'threshold', label: 'Threshold' },
    { value: 'values', label: 'Values' },
  ];
  const isPerAxis = sample.fields.length > 1;
  const [low, high] = sample.range.map((value) => formatNumber(value, 4));
  return (
    <Panel title="Coefficients" class="coefficients">
      {!isPerAxis && !sample.isColour && (
        <Segments
          label="Coefficients from"
          options={kinds.slice(sample.labels ? 0 : 1)}
          value={mapping.kind}
          onChange={(kind) => changeMapping({ kind })}
        />
      )}
      {mapping.kind === 'labels' && <Labels sample={sample} mapping={mapping} />}
      {mapping.kind === 'threshold' && <Threshold sample={sample} mapping={mapping} />}
      <p class="hint">
        {mapping.kind === 'values' &&
          (isPerAxis
            ? 'The file gives a coefficient for each axis. '
            : `The values, from ${low} to ${high}, are the coefficients. `)}
        A cell with 0 is solid.
      </p>
    </Panel>
  );
}
