import type { Size } from '../ui/use-size.js';

export const INK = '#1d2730';
export const MUTED = '#566370';
export const RULE = '#d5dbe0';

/** An empty canvas of this size in CSS pixels, by default as sharp as the screen. */
export function clearedCanvas(
  canvas: HTMLCanvasElement,
  size: Size,
  sharpness = devicePixelRatio,
): CanvasRenderingContext2D {
  const [width, height] = [size.width, size.height].map((side) => Math.round(side * sharpness));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d')!;
  context.setTransform(sharpness, 0, 0, sharpness, 0, 0);
  context.clearRect(0, 0, size.width + 1, size.height + 1);
  context.font = '11px system-ui, sans-serif';
  context.textBaseline = 'middle';
  context.lineJoin = 'round';
  return context;
}

/** The same in white, as a saved picture should be. */
export function blankPage(
  canvas: HTMLCanvasElement,
  size: Size,
  sharpness?: number,
): CanvasRenderingContext2D {
  const context = clearedCanvas(canvas, size, sharpness);
  context.fillStyle = '#fff';
  context.fillRect(0, 0, size.width + 1, size.height + 1);
  return context;
}

export function drawText(
  context: CanvasRenderingContext2D,
  text: string,
  [x, y]: readonly number[],
  { align = 'center', isUpright = false }: { align?: CanvasTextAlign; isUpright?: boolean } = {},
): void {
  context.save();
  context.translate(x, y);
  if (isUpright) context.rotate(-Math.PI / 2);
  context.fillStyle = MUTED;
  context.textAlign = align;
  context.fillText(text, 0, 0);
  context.restore();
}
