export { upscalePermeability, type UpscalePermeabilityOptions } from './blocks.js';
export {
  type AxisElectrode,
  type Electrode,
  electrode,
  type ElectrodeOptions,
  type Impedance,
  type Phase,
} from './electrode.js';
export {
  type AxisPermeability,
  type Permeability,
  permeability,
  type PermeabilityOptions,
  type PermeabilityProgress,
} from './permeability.js';
