import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useState } from 'preact/hooks';
import { numberFault, numberOf } from './numbers.js';

export interface Option<Value> {
  value: Value;
  label: string;
  /** A class that gives the option a sample of its colour. */
  swatch?: string;
  isDisabled?: boolean;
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
          <option key={option.label} value={index} disabled={option.isDisabled}>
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
  isDisabled?: boolean;
  onChange(value: boolean): void;
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.value}
        disabled={props.isDisabled}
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
  /** Unlike a disabled field, a locked one keeps the focus. */
  isLocked?: boolean;
  /** What is wrong with `value`. */
  fault?: string;
  /** Says what is wrong with a text, which is then not passed on. */
  check?(text: string): string | undefined;
  onChange(text: string): void;
}

/** A line of text that takes effect on Enter, or when the focus leaves it. A bad one stays, with its fault. */
export function TextField(props: TextProps): VNode {
  const { label, value, placeholder, isLabelHidden, isLocked, check, onChange } = props;
  const [draft, setDraft] = useState<string>();
  const id = useId();
  useLayoutEffect(() => setDraft(undefined), [value]);
  const fault = draft === undefined ? props.fault : check?.(draft);
  const commit = (): void => {
    if (draft === undefined || fault || isLocked) return;
    setDraft(undefined);
    if (draft !== value) onChange(draft.trim());
  };
  return (
    <div class="field">
      {!isLabelHidden && <label for={id}>{label}</label>}
      <input
        id={id}
        type="text"
        spellcheck={false}
        autocomplete="off"
        readOnly={isLocked}
        aria-label={isLabelHidden ? label : undefined}
        aria-invalid={fault !== undefined}
        aria-describedby={fault && `${id}-fault`}
        data-settled={String(draft === undefined)}
        placeholder={placeholder}
        value={draft ?? value}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onBlur={commit}
        onKeyDown={({ key }) => {
          if (key === 'Enter') commit();
          if (key === 'Escape') setDraft(undefined);
        }}
      />
      {fault && (
        <small id={`${id}-fault`} class="fault" role="alert">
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
  return (
    <TextField
      {...rest}
      value={String(value)}
      check={(text) =>
        numberFault(text) ?? (numberOf(text) < min ? `The least is ${min}.` : undefined)
      }
      onChange={(text) => onChange(numberOf(text))}
    />
  );
}
