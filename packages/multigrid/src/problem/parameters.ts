import { InputError } from '@anisogrid/laurent';
import { parameterNames, withParameters, type ParameterValues } from '@anisogrid/subdivision';
import type { Method } from '../types.js';

/** The method with each value given to the transfers that have a parameter of its name. */
export function withTransferParameters(method: Method, values: ParameterValues): Method {
  const key = method.anisotropic === undefined ? 'transfers' : 'anisotropic';
  let list = [method[key] ?? []].flat();
  for (const [name, value] of Object.entries(values)) {
    const open = list.filter((transfer) => parameterNames(transfer).length > 0);
    if (open.length === 0) {
      throw new InputError(`No transfer has a parameter. Name a mask with ${name} in it.`);
    }
    const holders = open.filter((transfer) => parameterNames(transfer).includes(name));
    // If none has this name, any of them can say which names there are.
    const chosen = holders.length > 0 ? holders : open;
    list = list.map((to) => (chosen.includes(to) ? withParameters(to, { [name]: value }) : to));
  }
  return { ...method, [key]: Array.isArray(method[key]) ? list : list[0] };
}
