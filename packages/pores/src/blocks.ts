import { InputError, product } from '@anisogrid/basics/internal';
import type { Medium, Upscaled } from '@anisogrid/multigrid';
import { checkKeys, readMethod, threadsFor, upscaleBy } from '@anisogrid/multigrid/internal';
import { NO_SOLID, permeability } from './permeability.js';
import { STUDY_KEYS, type StudyOptions } from './sample/study.js';

/** Options of `upscalePermeability`. */
export interface UpscalePermeabilityOptions extends StudyOptions {
  /** The cells of a block along each axis. The last blocks take what is left. */
  blocks: readonly number[];
  onProgress?: (fraction: number) => void;
}

/**
 * Cuts a scan into blocks, and gives as each one's `coefficient` what `permeability` would find for it alone.
 *
 * @example const { spread } = await upscalePermeability(scan, { blocks: [64, 64, 64] });
 */
export async function upscalePermeability(
  medium: Medium,
  options: UpscalePermeabilityOptions,
): Promise<Upscaled> {
  checkKeys('the options of upscalePermeability', options, [...STUDY_KEYS, 'blocks', 'onProgress']);
  const { sides, accuracy, method, signal, onProgress } = options;
  return upscaleBy(medium, options, async ({ block, counts, axes }, sample) => {
    const count = product(counts);
    const coefficient = new Float64Array(axes.length * count);
    for (let own = 0; own < count; own++) {
      const crop = block.map((length, axis): [number, number] => {
        const from = length * (Math.floor(own / product(counts.slice(axis + 1))) % counts[axis]);
        return [from, Math.min(sample.shape[axis], from + length)];
      });
      const asked = { crop, axes, sides, accuracy, method, signal };
      const found = await permeability(sample, asked).catch((error: Error) => {
        if (error.message !== NO_SOLID) throw error;
        const box = crop.map((ends) => ends.join(':')).join(',');
        throw new InputError(
          `The block ${box} has no solid, so it has no permeability. Take larger blocks.`,
        );
      });
      found.axes.forEach((flow, k) => (coefficient[k * count + own] = flow.permeability));
      onProgress?.((own + 1) / count);
    }
    return { coefficient, threads: threadsFor(block, readMethod(method), false) };
  });
}
