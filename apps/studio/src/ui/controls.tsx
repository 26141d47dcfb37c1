import type { ComponentChildren, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';

export interface Option<Value> {
  value: Value;
  label: string;
  /** A class that gives the option a sample of its colour. */
  swatch?: string;
}

interface ChoiceProps<Value> {
  label: string;
  options: readonly Option<Value>[];
  value: Value;
  onChange(value: Value): void;
}

/** Radio buttons in a row. */
export function Segments<Value>({ label, options, value, onChange }: ChoiceProps<Value>): VNode {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {options.map((option) => (
        <label key={option.label}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          <span>
            {option.swatch && <i class={`swatch ${option.swatch}`} />}
            {option.label}
          </span>
        </label>
      ))}
    </div>
  );
}

/** A labelled menu. `placeholder` stands for a value that is not among the options. */
export function Menu<Value>(props: ChoiceProps<Value> & { placeholder?: string }): VNode {
  const { label, options, value, onChange, placeholder } = props;
  const id = useId();
  const chosen = options.findIndex((option) => option.value === value);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={chosen}
        onChange={({ currentTarget }) => onChange(options[Number(currentTarget.value)].value)}
      >
        {chosen < 0 && (
          <option value={-1} disabled>
            {placeholder}
          </option>
        )}
        {options.map((option, index) => (
          <option key={option.label} value={index}>
            {option.label}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Check(props: {
  label: string;
  value: boolean;
  onChange(value: boolean): void;
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.value}
        onChange={({ currentTarget }) => props.onChange(currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}

interface SliderProps {
  label: string;
  value: number;
  min: number;
  max: number;
  step?: number;
  /** The value in words, where the position alone does not say it. */
  text?: string;
  /** Shown in place of the text. */
  children?: ComponentChildren;
  onChange(value: number): void;
}

export function Slider({ label, text, children, onChange, ...range }: SliderProps): VNode {
  const id = useId();
  return (
    <div class="slider">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="range"
        min={range.min}
        max={range.max}
        step={range.step ?? 1}
        value={range.value}
        aria-valuetext={text}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
      {children ?? <span class="number">{text ?? range.value}</span>}
    </div>
  );
}

interface TextProps {
  label: string;
  value: string;
  placeholder?: string;
  isLabelHidden?: boolean;
  /** Says what is wrong with a text, which is then not passed on. */
  check?(text: string): string | undefined;
  onChange(text: string): void;
}

/** A line of text that takes effect on Enter, or when the focus leaves it. */
export function TextField(props: TextProps): VNode {
  const { label, value, placeholder, isLabelHidden, check, onChange } = props;
  const [draft, setDraft] = useState<string>();
  const id = useId();
  const fault = draft === undefined ? undefined : check?.(draft);
  const commit = (): void => {
    if (draft === undefined) return;
    setDraft(undefined);
    if (!fault && draft !== value) onChange(draft.trim());
  };
  return (
    <div class="field">
      {!isLabelHidden && <label for={id}>{label}</label>}
      <input
        id={id}
        type="text"
        spellcheck={false}
        autocomplete="off"
        aria-label={isLabelHidden ? label : undefined}
        aria-invalid={fault !== undefined}
        placeholder={placeholder}
        value={draft ?? value}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onBlur={commit}
        onKeyDown={({ key }) => {
          if (key === 'Enter' && !fault) commit();
          if (key === 'Escape') setDraft(undefined);
        }}
      />
      {fault && (
        <small class="fault" role="alert">
          {fault}
        </small>
      )}
    </div>
  );
}

interface NumberProps extends Pick<TextProps, 'label' | 'isLabelHidden'> {
  value: number;
  min?: number;
  onChange(value: number): void;
}

export function NumberField({ value, min = -Infinity, onChange, ...rest }: NumberProps): VNode {
  const check = (text: string): string | undefined => {
    if (text.trim() === '' || !Number.isFinite(Number(text))) return 'Type a number.';
    return Number(text) < min ? `The least is ${min}.` : undefined;
  };
  return (
    <TextField
      {...rest}
      value={String(value)}
      check={check}
      onChange={(text) => onChange(Number(text))}
    />
  );
}
