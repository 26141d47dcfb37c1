// A flag, with the value that may follow it.
const FLAG =
  /(?<![\w-])(--[a-z][a-z-]*)(?: (\w+=\w+(?:,\w+=\w+)*|-?\d(?:[\w.,/+-]*\w)?|[A-Z][A-Z\d,-]*[A-Z\d]\b|(?<=ignore )(?!and\b)[\w-]+|(?:point|comma|keep|grey|indices|stored|north-up)\b))?/g;

/**
 * The libraries' messages name the command's flags. This names the page's controls instead, and
 * says of any other flag that it is the command's.
 */
export function inPageWords(message: string, controls: Readonly<Record<string, string>>): string {
  return message.replace(FLAG, (whole, flag: string, value?: string) => {
    if (!Object.hasOwn(controls, flag)) return `the anisogrid command’s ${whole}`;
    return value ? `“${controls[flag]}” set to ${value}` : `“${controls[flag]}”`;
  });
}
