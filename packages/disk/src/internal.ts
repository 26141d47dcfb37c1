export { checkDistinct, Draft, writeOutputs, type Output } from './draft.js';
export { disk, noteInput } from './inputs.js';
export { checkOutput, extensionOf, isStream, makeFolder, pathForAxis } from './places.js';
export { fileError, onDisk } from './system.js';
