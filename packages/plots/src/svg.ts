// The elements of a picture as SVG.
import type { Colour } from './colours.js';
import type { Point } from './font.js';

/** Characters that XML forbids cannot be escaped, so they become spaces. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\ufffe\uffff]/gu, ' ');

const brief = (value: number): number => Number(value.toFixed(2));

export const pngAddress = (png: Uint8Array): string =>
  `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;

/** A point that is not finite leaves a gap. */
export function pathElement(
  lines: readonly (readonly Point[])[],
  colour: Colour,
  thickness: number,
  opacity: number,
): string {
  const isFinite = (point?: Point): boolean => !!point && Number.isFinite(point[0] + point[1]);
  const moves = lines.flatMap((line) =>
    line.map((point, k) =>
      isFinite(point) ? `${isFinite(line[k - 1]) ? 'L' : 'M'}${point.map(brief)}` : '',
    ),
  );
  return `<path d="${moves.join('')}" stroke="rgb(${colour})" stroke-width="${brief(thickness)}" opacity="${opacity}"/>`;
}

/** `size` is the height of a capital, whose middle lies at the point. */
export function textElement(
  text: string,
  point: Point,
  { anchor, size, upright }: { anchor: number; size: number; upright: boolean },
  colour: Colour,
): string {
  const place = `translate(${point.map(brief)})${upright ? ' rotate(-90)' : ''}`;
  const part = ['start', 'middle', 'end'][Math.round(2 * anchor)];
  const content = printable(text).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return `<text transform="${place}" y="${brief(size / 2)}" font-size="${brief(size / 0.72)}" text-anchor="${part}" fill="rgb(${colour})">${content}</text>`;
}

export const svgDocument = (width: number, height: number, elements: readonly string[]): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
  `fill="none" stroke-linecap="round" stroke-linejoin="round" font-family="Helvetica, Arial, sans-serif">\n${elements.join('\n')}\n</svg>\n`;
