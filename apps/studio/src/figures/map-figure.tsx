import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useFading } from '../ui/use-fading.js';
import { useSize, type Size } from '../ui/use-size.js';
import { clearedCanvas } from './canvas.js';
import { drawSurround, drawTracing, layoutMap, putRaster, type MapLayout } from './draw-map.js';
import type { Picture, Tracing } from './picture.js';

interface MapProps {
  picture?: Picture;
  tracing?: Tracing;
  /** Whether the tracing still belongs to an earlier picture. */
  isTracingBehind?: boolean;
  /** What the picture shows, for those who cannot see it. */
  description: string;
  /** Lies exactly over the map. */
  overlay?(size: Size): ComponentChildren;
}

const inPixels = (box: object): Record<string, string> =>
  Object.fromEntries(Object.entries(box).map(([key, value]) => [key, `${value}px`]));

/** Three layers, so that new cells do not wait for lines and labels to be drawn again. */
function Sheet({
  picture,
  layout,
  tracing,
  isTracingBehind,
  description,
  overlay,
}: MapProps & { picture: Picture; layout: MapLayout }): VNode {
  const surround = useRef<HTMLCanvasElement>(null);
  const cells = useRef<HTMLCanvasElement>(null);
  const lines = useRef<HTMLCanvasElement>(null);
  const { raster, across, down, legend } = picture;
  const { map, size } = layout;
  const fading = useFading(!isTracingBehind);
  useLayoutEffect(
    () => drawSurround(clearedCanvas(surround.current!, size), picture, layout),
    [JSON.stringify([layout, across, down, legend, devicePixelRatio])],
  );
  useLayoutEffect(() => putRaster(cells.current!, raster), [raster]);
  useLayoutEffect(() => {
    const context = clearedCanvas(lines.current!, map);
    if (tracing) drawTracing(context, tracing, { ...map, left: 0, top: 0 });
  }, [tracing, map.width, map.height, devicePixelRatio]);
  return (
    <div class="sheet" style={inPixels(size)}>
      <canvas ref={surround} role="img" aria-label={description} />
      <div class="layers" style={inPixels(map)}>
        <canvas
          ref={cells}
          class={raster.width < map.width * devicePixelRatio ? 'enlarged' : undefined}
        />
        <canvas ref={lines} class="tracing" {...fading} />
        {overlay?.(map)}
      </div>
    </div>
  );
}

/** A map, as large as its width and its style's `--figure-height` allow. */
export function MapFigure(props: MapProps): VNode {
  const [room, { width, height }] = useSize();
  const { picture } = props;
  return (
    <div class="map" data-empty={String(!picture)}>
      <div class="room" ref={room} />
      {picture && width > 0 && (
        <Sheet {...props} picture={picture} layout={layoutMap(picture, width, height)} />
      )}
    </div>
  );
}
