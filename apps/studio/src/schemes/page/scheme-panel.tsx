import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { changeQuery } from '../../address.js';
import { Menu, Slider, TextField } from '../../ui/controls.js';
import { Fault, JobStatus, Panel } from '../../ui/panel.js';
import { CATALOGUE } from './catalogue.js';
import { description, parameters } from './jobs.js';
import { fileFault } from './mask-file.js';
import { setParameter, setScheme, text } from './settings.js';

const SLIDER_STEPS = 64;

function valueOf(fraction: string): number {
  const [numerator, denominator = '1', ...rest] = fraction.split('/');
  return numerator.trim() === '' || rest.length > 0 ? NaN : Number(numerator) / Number(denominator);
}

/** A slider's positions are short binary fractions, which keep the mask exact. */
function fractionOf(value: number): string {
  let denominator = 1;
  while (!Number.isInteger(value * denominator)) denominator *= 2;
  return denominator === 1 ? String(value) : `${value * denominator}/${denominator}`;
}

const reachOf = (value: number): number =>
  2 ** Math.ceil(Math.log2(Math.max(1 / 4, 2 * Math.abs(value) || 0)));

function Parameter({ name, given }: { name: string; given: string }): VNode {
  const [reach, setReach] = useState(reachOf(valueOf(given)));
  return (
    <Slider
      label={name}
      value={valueOf(given)}
      text={given}
      min={-reach}
      max={reach}
      step={reach / SLIDER_STEPS}
      onChange={(value) => setParameter(name, fractionOf(value))}
    >
      <TextField
        label={`${name}, typed`}
        isLabelHidden
        value={given}
        check={(typed) =>
          Number.isFinite(valueOf(typed)) ? undefined : 'Type a number or a fraction.'
        }
        onChange={(typed) => {
          setReach(reachOf(valueOf(typed)));
          setParameter(name, typed);
        }}
      />
    </Slider>
  );
}

export function SchemePanel(): VNode {
  const id = useId();
  const { scheme, dilation, firstIndex, values } = text.value;
  const read = description.current.value;
  return (
    <Panel title="Scheme" class="scheme">
      <Menu
        label="Named"
        placeholder="Your own"
        options={CATALOGUE.map((entry) => ({ value: entry.scheme, label: entry.label }))}
        value={scheme}
        onChange={(chosen) => setScheme(chosen)}
      />
      <label for={id}>Name, mask or symbol</label>
      <textarea
        id={id}
        rows={4}
        spellcheck={false}
        value={scheme}
        aria-invalid={description.state.value === 'failed'}
        onInput={({ currentTarget }) => changeQuery({ scheme: currentTarget.value })}
      />
      <Fault message={description.error.value} />
      <Fault message={fileFault.value} isSought>
        <button class="small" onClick={() => (fileFault.value = undefined)}>
          Dismiss
        </button>
      </Fault>
      <JobStatus job={description} text="Reading" />
      <TextField
        label="Dilation"
        value={dilation}
        placeholder={read?.dilation}
        onChange={(typed) => changeQuery({ dilation: typed || undefined })}
      />
      <TextField
        label="First index"
        value={firstIndex}
        placeholder={read?.mask?.firstIndex.join(',') ?? 'centred'}
        onChange={(typed) => changeQuery({ firstIndex: typed || undefined })}
      />
      {Object.entries(parameters.latest.value?.output ?? {}).map(([name, fallback]) => (
        <Parameter
          key={name}
          name={name}
          given={Object.hasOwn(values, name) ? values[name] : fallback}
        />
      ))}
      <p class="hint">
        Type a name such as <code>bspline:3:2</code>, a mask such as <code>[1 4 6 4 1]/8</code> or a
        symbol such as <code>(1+z)^4/8</code>. Any other letter is a parameter, and gets a slider.
        The page’s address keeps it all.
      </p>
    </Panel>
  );
}
