import type { VNode } from 'preact';
import { Chart, historyPoints, SERIES_COLOURS, type Series } from '../../figures/chart.js';
import { printMap } from '../../figures/draw-map.js';
import { MapFigure } from '../../figures/map-figure.js';
import { changeQuery } from '../../history/index.js';
import { Command } from '../../ui/command.js';
import { Menu, Slider } from '../../ui/controls.js';
import { canvasFile, csvFile, Downloads } from '../../ui/downloads.js';
import { formatNumber, formatShape } from '../../ui/format.js';
import { Fault, JobStatus, Notes, Outcome, Panel } from '../../ui/panel.js';
import { TableHead } from '../../ui/table-head.js';
import type { Comparison, Cycle } from '../model.js';
import { comparison, sweep } from './jobs.js';
import {
  epsilon,
  grid,
  LEAST_EPSILON,
  MOST_SWEEPS,
  smoother,
  SMOOTHERS,
  sweeps,
} from './settings.js';

const NAMES = ['this scheme', 'bilinear'];
const GRIDS = [
  { value: 'paper', label: 'the paper’s' },
  { value: 'same', label: 'the same' },
];

const cyclesOf = ({ own, bilinear }: Comparison): Cycle[] => (bilinear ? [own, bilinear] : [own]);

/** What the prediction and the solves say, with no failure told twice. */
function warningsOf(compared: Comparison): string[] {
  const { prediction, warnings } = compared.own;
  const untold = prediction.failures.filter(
    (failure) => !warnings.some((text) => text.includes(failure)),
  );
  return [
    ...untold.map((failure) => `The scheme fails ${failure}`),
    ...warnings,
    ...(compared.bilinear?.warnings ?? []).map((text) => `With bilinear: ${text}`),
  ];
}

function Settings(): VNode {
  return (
    <div class="toolbar">
      <Slider
        label="Anisotropy ε"
        value={Math.log10(epsilon.value)}
        text={formatNumber(epsilon.value)}
        min={Math.log10(LEAST_EPSILON)}
        max={0}
        step={0.1}
        onChange={(power) =>
          changeQuery({ epsilon: String(Number((10 ** power).toPrecision(2))) }, 'epsilon')
        }
      />
      <Menu
        label="Grids"
        options={GRIDS}
        value={grid.value}
        onChange={(chosen) => changeQuery({ grid: chosen })}
      />
      <Menu
        label="Smoother"
        options={SMOOTHERS.map((value) => ({ value, label: value }))}
        value={smoother.value}
        onChange={(chosen) => changeQuery({ smoother: chosen })}
      />
      <Menu
        label="Sweeps"
        options={Array.from({ length: MOST_SWEEPS }, (_, index) => ({
          value: index + 1,
          label: `${index + 1} + ${index + 1}`,
        }))}
        value={sweeps.value}
        onChange={(chosen) => changeQuery({ sweeps: String(chosen) })}
      />
    </div>
  );
}

function Histories({ cycles }: { cycles: Cycle[] }): VNode {
  const series = cycles.flatMap(({ history, prediction }, index): Series[] => {
    const points = historyPoints(history);
    const [last, residual] = points[points.length - 1];
    const colour = SERIES_COLOURS[index];
    // The predicted slope, drawn through the last residual, since it holds in the long run.
    const slope = [Math.min(1, last), last].map(
      (cycle) => [cycle, residual * prediction.twoGridFactor ** (cycle - last)] as const,
    );
    return [
      { name: NAMES[index], points, colour, hasDots: true },
      { name: `${NAMES[index]}, predicted`, points: slope, colour, isDashed: true },
    ];
  });
  const residuals = cycles
    .flatMap(({ history }) => history)
    .filter((value) => value > 0 && value < Infinity);
  const range = [Math.min(0.1, ...residuals) / 2, 2 * Math.max(1, ...residuals)] as const;
  return (
    <Chart
      description="The measured residual by cycle, and the predicted slope"
      x={{ label: 'cycle', isWhole: true }}
      y={{ label: 'relative residual', isLogarithmic: true, range }}
      series={series}
    />
  );
}

function Sweep(): VNode {
  const points = sweep.current.value ?? sweep.update.value;
  const series = (['own', 'bilinear'] as const).map((key, index): Series => ({
    name: NAMES[index],
    points: (points ?? sweep.latest.value?.output ?? []).map((point) => [
      point.epsilon,
      point[key].workPerDigit,
    ]),
    colour: SERIES_COLOURS[index],
    hasDots: true,
  }));
  return (
    <figure>
      <figcaption>
        Predicted work, by ε <JobStatus job={sweep} />
      </figcaption>
      <Fault message={sweep.error.value} />
      <Outcome isCurrent={points !== undefined}>
        <Chart
          description="The predicted work per digit, by ε"
          x={{ label: 'ε', isLogarithmic: true, range: [LEAST_EPSILON, 1] }}
          y={{ label: 'matrix products per digit', isLogarithmic: true }}
          series={series}
          marker={epsilon.value}
        />
      </Outcome>
    </figure>
  );
}

function Factors({ cycles }: { cycles: Cycle[] }): VNode {
  return (
    <div class="scroller">
      <table class="factors">
        <TableHead
          titles={[
            'Transfer',
            'Predicted factor',
            'Measured factor',
            'Work per digit',
            'Optimal',
            'Grid',
          ]}
        />
        <tbody>
          {cycles.map(({ prediction, measuredFactor, shape }, index) => (
            <tr key={index}>
              <th scope="row">{NAMES[index]}</th>
              <td>{prediction.twoGridFactor.toFixed(4)}</td>
              <td>{measuredFactor.toFixed(4)}</td>
              <td>{formatNumber(prediction.workPerDigit, 3)}</td>
              <td>{prediction.optimal ? 'yes' : 'no'}</td>
              <td>{formatShape(shape)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

const historyFile = (compared: Comparison): File =>
  csvFile('cycles.csv', [
    ['transfer', 'cycle', 'residual'],
    ...cyclesOf(compared).flatMap(({ history }, index) =>
      historyPoints(history).map((point) => [NAMES[index], ...point]),
    ),
  ]);

export function TransferPanel(): VNode {
  const current = comparison.current.value;
  const shown = comparison.state.value === 'failed' ? undefined : comparison.latest.value?.output;
  return (
    <Panel title="As a grid transfer" class="transfer" job={comparison}>
      <p class="hint">
        A two-grid cycle for −ε ∂₀²u − ∂₁²u = f on the unit square. As ε falls, a point smoother
        leaves the waves that are rough along axis 0 only. A larger dilation along axis 1 goes with
        fewer points along it, which weakens the anisotropy: give both transfers the same grid to
        see what that is worth.
      </p>
      <Settings />
      {shown && (
        <>
          <div class="figures">
            <figure>
              <figcaption>Predicted error, by frequency</figcaption>
              <Outcome isCurrent={current !== undefined}>
                <MapFigure
                  picture={shown.spectrum}
                  description="What one cycle leaves of each frequency"
                />
              </Outcome>
            </figure>
            <figure>
              <figcaption>Measured cycles</figcaption>
              <Outcome isCurrent={current !== undefined}>
                <Histories cycles={cyclesOf(shown)} />
              </Outcome>
            </figure>
            <Sweep />
          </div>
          <Outcome isCurrent={current !== undefined}>
            <Factors cycles={cyclesOf(shown)} />
            <Notes isWarning notes={warningsOf(shown)} />
            <Command words={shown.words} />
          </Outcome>
          <Downloads
            subject="Cycles and map"
            items={[
              { label: 'CSV', make: current && (() => historyFile(current)) },
              {
                label: 'PNG',
                make: current && (() => canvasFile(printMap(current.spectrum), 'frequencies.png')),
              },
            ]}
          />
        </>
      )}
    </Panel>
  );
}
