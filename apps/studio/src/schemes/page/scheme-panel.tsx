import type { VNode } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { changeQuery } from '../../history/index.js';
import { Menu, Slider, TextField } from '../../ui/controls.js';
import { Downloads } from '../../ui/downloads.js';
import { numberFault, numberOf, plainNumber } from '../../ui/numbers.js';
import { Fault, JobStatus, Panel } from '../../ui/panel.js';
import type { Parameter } from '../model.js';
import { CATALOGUE } from './catalogue.js';
import { description, parameters } from './jobs.js';
import { fileFault, maskFile, openMaskFile } from './mask-file.js';
import { rewriteScheme, setParameter, setScheme, text, typeScheme } from './settings.js';

const SLIDER_STEPS = 64;

/** A slider's positions are short binary fractions, which keep the mask exact. */
function fractionOf(value: number): string {
  let denominator = 1;
  while (!Number.isInteger(value * denominator)) denominator *= 2;
  return denominator === 1 ? String(value) : `${value * denominator}/${denominator}`;
}

const reachOf = (value: number): number =>
  2 ** Math.ceil(Math.log2(Math.max(1 / 4, 2 * Math.abs(value) || 0)));

function ParameterSlider({ name, fallback, isWhole }: Parameter): VNode {
  const { values } = text.value;
  const given = Object.hasOwn(values, name) ? values[name] : fallback;
  // The range follows the value, but not while the slider sets it.
  const [slid, setSlid] = useState<{ given: string; reach: number }>();
  const reach =
    slid?.given === given ? slid.reach : Math.max(isWhole ? 8 : 0, reachOf(numberOf(given)));
  const slide = (value: number): void => {
    setSlid({ given: fractionOf(value), reach });
    setParameter(name, fractionOf(value), `parameter ${name}`);
  };
  const check = (typed: string): string | undefined =>
    numberFault(typed) ??
    (isWhole && !Number.isInteger(numberOf(typed)) ? 'Type a whole number.' : undefined);
  return (
    <Slider
      label={name}
      value={numberOf(given)}
      text={given}
      min={isWhole ? 0 : -reach}
      max={reach}
      step={isWhole ? 1 : reach / SLIDER_STEPS}
      onChange={slide}
    >
      <TextField
        label={`${name}, typed`}
        isLabelHidden
        value={given}
        check={check}
        onChange={(typed) => setParameter(name, plainNumber(typed))}
      />
    </Slider>
  );
}

function MaskFile(): VNode {
  const picker = useRef<HTMLInputElement>(null);
  const read = description.current.value;
  return (
    <div class="toolbar spread">
      <button class="small" onClick={() => picker.current!.click()}>
        Open a file…
      </button>
      <input
        ref={picker}
        type="file"
        hidden
        onChange={({ currentTarget }) => {
          if (currentTarget.files?.[0]) void openMaskFile(currentTarget.files[0]);
          currentTarget.value = '';
        }}
      />
      <Downloads
        subject="Save"
        items={[{ label: 'Mask file', make: read && (() => maskFile(read.file)) }]}
      />
    </div>
  );
}

export function SchemePanel(): VNode {
  const id = useId();
  const { scheme, dilation, firstIndex } = text.value;
  const read = description.current.value;
  return (
    <Panel title="Scheme" class="scheme" status={<JobStatus job={description} text="Reading" />}>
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
        onInput={({ currentTarget }) => typeScheme(currentTarget.value)}
      />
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
      {parameters.latest.value?.output.map((parameter) => (
        <ParameterSlider key={parameter.name} {...parameter} />
      ))}
      <Fault message={description.error.value}>
        {(dilation || firstIndex) && (
          <button class="small" onClick={() => rewriteScheme(scheme)}>
            Clear “Dilation” and “First index”
          </button>
        )}
      </Fault>
      <Fault message={fileFault.value} isSought>
        <button class="small" onClick={() => (fileFault.value = undefined)}>
          Dismiss
        </button>
      </Fault>
      <p class="hint">
        Type a name such as <code>bspline:3:2</code>, a mask such as <code>[1 4 6 4 1]/8</code> or a
        symbol such as <code>(1+z)^4/8</code>. Any other letter is a parameter, and gets a slider.
        The page’s address keeps it all.
      </p>
      <MaskFile />
    </Panel>
  );
}
