import { encode } from 'fast-png';
import { palette, type Colour } from './colours.js';
import { layOutText, type Point } from './font.js';
import { pathElement, pngAddress, svgDocument, textElement } from './svg.js';

/** The kind of file that a picture becomes. */
export type Format = 'png' | 'svg';

/** A rectangle in pixels. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

interface TextStyle {
  /** Which part of the text lies at the position: 0 its start, 0.5 its middle, 1 its end. */
  anchor?: number;
  /** The height of a capital. */
  size?: number;
  /** Whether it reads from bottom to top. */
  upright?: boolean;
}

/** The pixels that a line of text of the usual size takes. */
export const textWidth = (text: string): number => (layOutText(text.slice(0, 200)).width * 11) / 7;

/** A white picture to draw on. Positions run right and down from its top left corner. */
export class Canvas {
  private readonly pixels: Uint8ClampedArray;
  /** In SVG, the text and the lines of one colour, which lie over the pixels. */
  private readonly elements: string[] = [];

  constructor(
    readonly width: number,
    readonly height: number,
    private readonly format: Format = 'png',
  ) {
    this.pixels = new Uint8ClampedArray(3 * width * height).fill(255);
  }

  /** Paints one pixel. */
  paint(x: number, y: number, colour: Colour, opacity = 1): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    for (let channel = 0, index = 3 * (y * this.width + x); channel < 3; channel++, index++) {
      this.pixels[index] += opacity * (colour[channel] - this.pixels[index]);
    }
  }

  /** Paints a rectangle. */
  fill({ left, top, width, height }: Box, colour: Colour, opacity = 1): void {
    for (let y = Math.round(top); y < top + height; y++) {
      for (let x = Math.round(left); x < left + width; x++) this.paint(x, y, colour, opacity);
    }
  }

  /** Draws smooth-edged polylines. A line from a point to itself is a dot. `contrast` is dark or white, to suit each pixel. */
  stroke(
    lines: readonly (readonly Point[])[],
    colour: Colour | 'contrast',
    thickness = 1,
    opacity = 1,
  ): void {
    if (this.format === 'svg' && colour !== 'contrast')
      return void this.elements.push(pathElement(lines, colour, thickness, opacity));
    // Each pixel is painted once, so that joints are no darker than the rest.
    const coverage = new Map<number, number>();
    const reach = thickness / 2 + 0.5;
    for (const line of lines) {
      for (let index = 1; index < line.length; index++) {
        const [[x0, y0], [x1, y1]] = [line[index - 1], line[index]];
        const [across, down] = [x1 - x0, y1 - y0];
        if (!Number.isFinite(across + down)) continue;
        const lengthSquared = across * across + down * down || 1;
        const right = Math.min(this.width - 1, Math.max(x0, x1) + reach);
        const bottom = Math.min(this.height - 1, Math.max(y0, y1) + reach);
        for (let y = Math.max(0, Math.floor(Math.min(y0, y1) - reach)); y <= bottom; y++) {
          for (let x = Math.max(0, Math.floor(Math.min(x0, x1) - reach)); x <= right; x++) {
            const [toX, toY] = [x + 0.5 - x0, y + 0.5 - y0];
            const along = Math.min(1, Math.max(0, (toX * across + toY * down) / lengthSquared));
            const covered =
              reach - Math.sqrt((toX - along * across) ** 2 + (toY - along * down) ** 2);
            const pixel = y * this.width + x;
            if (covered > 0 && covered > (coverage.get(pixel) ?? 0)) coverage.set(pixel, covered);
          }
        }
      }
    }
    for (const [pixel, covered] of coverage) {
      const ink = colour === 'contrast' ? this.contrastAt(pixel) : colour;
      this.paint(
        pixel % this.width,
        Math.floor(pixel / this.width),
        ink,
        opacity * Math.min(1, covered),
      );
    }
  }

  private contrastAt(pixel: number): Colour {
    const { pixels } = this;
    const lightness =
      0.3 * pixels[3 * pixel] + 0.59 * pixels[3 * pixel + 1] + 0.11 * pixels[3 * pixel + 2];
    return lightness > 135 ? palette.ink : [255, 255, 255];
  }

  /** Draws a thin line just outside a box. */
  outline({ left, top, width, height }: Box): void {
    const [x0, y0, x1, y1] = [left - 0.5, top - 0.5, left + width + 0.5, top + height + 0.5];
    this.stroke(
      [
        [
          [x0, y0],
          [x1, y0],
          [x1, y1],
          [x0, y1],
          [x0, y0],
        ],
      ],
      palette.ink,
    );
  }

  /** Writes one line of text, with the middle of its capitals' height at the position. */
  text(
    text: string,
    [x, y]: Point,
    { anchor = 0, size = 11, upright = false }: TextStyle = {},
  ): void {
    if (this.format === 'svg') {
      const style = { anchor, size, upright };
      return void this.elements.push(textElement(text.slice(0, 200), [x, y], style, palette.ink));
    }
    const { strokes, width } = layOutText(text.slice(0, 200));
    const scale = size / 7;
    const place = ([across, up]: Point): Point => {
      const [along, above] = [(across - anchor * width) * scale, (up - 3.5) * scale];
      return upright ? [x - above, y - along] : [x + along, y - above];
    };
    this.stroke(
      strokes.map((stroke) => stroke.map(place)),
      palette.ink,
      size / 8.5,
    );
  }

  /** Writes the picture's title at the top, smaller if it would not fit. */
  title(text = ''): void {
    const fitting = (7 * (this.width - 20)) / Math.max(1, layOutText(text.slice(0, 200)).width);
    this.text(text, [this.width / 2, 22], { anchor: 0.5, size: Math.min(14, fitting) });
  }

  /** The picture as a file of its format. */
  toFile(): Uint8Array {
    if (this.format === 'png') return this.toPng();
    const { width, height, elements } = this;
    const image = `<image width="${width}" height="${height}" style="image-rendering:pixelated" href="${pngAddress(this.toPng())}"/>`;
    return new TextEncoder().encode(svgDocument(width, height, [image, ...elements]));
  }

  /** The picture as a PNG file. */
  toPng(): Uint8Array {
    return encode({ width: this.width, height: this.height, data: this.pixels, channels: 3 });
  }
}
