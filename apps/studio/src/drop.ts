import { signal } from '@preact/signals';
import { droppedFiles } from './flow/page/dropped-files.js';
import { opening } from './flow/page/sample.js';
import { tab } from './history/index.js';
import { openMaskFile } from './schemes/page/mask-file.js';

export const isDragging = signal(false);

const holdsFiles = ({ dataTransfer }: DragEvent): boolean =>
  dataTransfer?.types.includes('Files') ?? false;

/** Lets files be dropped anywhere: a sample on the page of flow, and a mask on that of schemes. */
export function acceptDrops(): void {
  addEventListener('dragover', (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    isDragging.value = true;
  });
  addEventListener('dragleave', ({ relatedTarget }) => {
    if (!relatedTarget) isDragging.value = false;
  });
  addEventListener('drop', async (event) => {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    isDragging.value = false;
    if (tab.value === 'schemes') return openMaskFile(event.dataTransfer!.files[0]);
    opening.value = { files: await droppedFiles(event.dataTransfer!), options: {} };
  });
}
