import { writeCsv, writeNpy, writeVtk } from '@anisogrid/formats';
import type { TaskContext } from '../../work/protocol.js';
import type { FieldRequest } from '../model.js';
import { solveField } from './live-solver.js';
import { withVelocity } from './stokes.js';

export interface ArrayRequest extends FieldRequest {
  quantity: 'potential' | 'flux' | 'velocity';
  format: 'npy' | 'csv' | 'vtk';
}

const fileOf = (content: Uint8Array | string, name: string): File =>
  new File([content as BlobPart], name);

export async function saveArray(request: ArrayRequest, { signal }: TaskContext): Promise<File> {
  const { quantity, format, setup } = request;
  const solved = await solveField(request, { signal, report: () => undefined });
  const { sheet, result } = solved;
  const { shape, coefficient } = sheet;
  if (format === 'vtk') {
    const { spacing, sample } = setup;
    // Cells of another size no longer lie on the file's map.
    const georeference =
      String(spacing) === String(sample.spacing) ? sample.georeference : undefined;
    const isImage = spacing.every((step) => typeof step === 'number');
    const fields = {
      flux: { vector: solved.fluxByAxis },
      coefficient: coefficient.length === 1 ? coefficient[0] : { vector: coefficient },
    };
    const kind = isImage ? 'image' : 'rectilinear';
    const bytes = writeVtk(
      { shape, data: result.solution },
      { centering: 'cell', spacing, kind, fields, georeference },
    );
    return fileOf(bytes, isImage ? 'fields.vti' : 'fields.vtr');
  }
  const flow = quantity === 'velocity' ? await withVelocity(solved, request, signal) : solved;
  const array =
    quantity !== 'potential'
      ? { shape: [shape.length, ...shape], data: flow.flux }
      : { shape, data: result.solution };
  return fileOf(format === 'csv' ? writeCsv(array) : writeNpy(array), `${quantity}.${format}`);
}
