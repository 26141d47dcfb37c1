import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Stopped } from '../work/lane.js';
import { Fault } from './panel.js';

export interface Download {
  label: string;
  /** Absent while there is nothing current to save. */
  make?: () => Promise<File> | File;
}

// The browser reads the address some time after the click.
const ADDRESS_LIFETIME_MILLISECONDS = 60_000;

function save(file: File): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(file);
  link.download = file.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), ADDRESS_LIFETIME_MILLISECONDS);
}

/** A row of buttons, each of which saves a file. */
export function Downloads({
  subject,
  items,
}: {
  subject: string;
  items: readonly Download[];
}): VNode {
  const [busy, setBusy] = useState<string>();
  const [fault, setFault] = useState<string>();
  const start = async ({ label, make }: Download): Promise<void> => {
    if (busy || !make) return;
    setBusy(label);
    setFault(undefined);
    try {
      save(await make());
    } catch (error) {
      const isStopped = error instanceof Stopped;
      setFault(
        isStopped ? 'The settings changed before the file was ready.' : (error as Error).message,
      );
    } finally {
      setBusy(undefined);
    }
  };
  return (
    <>
      <div class="downloads" role="group" aria-label={`Download: ${subject}`}>
        <span>{subject}</span>
        {items.map((item) => (
          <button
            key={item.label}
            class="small download"
            disabled={!item.make}
            aria-busy={busy === item.label}
            onClick={() => void start(item)}
          >
            {item.label}
          </button>
        ))}
      </div>
      <Fault message={fault} />
    </>
  );
}

/** What a canvas shows now. */
export function canvasFile(canvas: HTMLCanvasElement, name: string): Promise<File> {
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) =>
      blob ? resolve(new File([blob], name)) : reject(new Error('The browser made no picture.')),
    ),
  );
}

export const csvFile = (
  name: string,
  rows: readonly (readonly (string | number | boolean | null)[])[],
): File => new File([rows.map((row) => `${row.join(',')}\n`).join('')], name);
