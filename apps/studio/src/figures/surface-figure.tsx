import type { ComponentChildren, RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { arrowStep, clamp } from '../ui/arrow-keys.js';
import { Check } from '../ui/controls.js';
import { useSize } from '../ui/use-size.js';
import { boxOf, cameraOf, drawSurface, type Camera } from './draw-surface.js';
import type { Mesh } from './mesh.js';
import type { Range } from './picture.js';

interface SurfaceProps {
  mesh: Mesh;
  description: string;
  canvas: RefObject<HTMLCanvasElement | null>;
  /** By default, the box around the mesh. */
  box?: readonly Range[];
  overlay?(camera: Camera): ComponentChildren;
}

const DEGREES_PER_PIXEL = 0.5;
const DEGREES_PER_KEY = 5;
const DEGREES_PER_MILLISECOND = 0.02;

/** A surface that turns under the pointer, by the arrow keys, or by itself. */
export function SurfaceFigure({ mesh, description, canvas, box, overlay }: SurfaceProps): VNode {
  const [room, size] = useSize();
  const [angles, setAngles] = useState({ azimuth: 32, elevation: 24 });
  const [isSpinning, setSpinning] = useState(false);
  const grip = useRef<readonly number[]>([0, 0]);
  const camera = useMemo(
    () => cameraOf(box ?? boxOf(mesh), angles, size),
    [mesh, box, angles, size],
  );
  const turn = (across: number, down: number): void =>
    setAngles(({ azimuth, elevation }) => ({
      azimuth: azimuth - across,
      elevation: clamp(elevation + down, 0, 80),
    }));

  useLayoutEffect(() => {
    if (size.width > 0) drawSurface(canvas.current!, mesh, camera, size);
  }, [camera]);
  useEffect(() => {
    if (!isSpinning) return undefined;
    let last = performance.now();
    let frame = requestAnimationFrame(function step(now) {
      turn(DEGREES_PER_MILLISECOND * (now - last), 0);
      [last, frame] = [now, requestAnimationFrame(step)];
    });
    return () => cancelAnimationFrame(frame);
  }, [isSpinning]);

  const drag = ({ type, pointerId, clientX, clientY }: PointerEvent): void => {
    if (type === 'pointerdown') canvas.current!.setPointerCapture(pointerId);
    else if (!canvas.current!.hasPointerCapture(pointerId)) return;
    else
      turn(
        DEGREES_PER_PIXEL * (clientX - grip.current[0]),
        DEGREES_PER_PIXEL * (clientY - grip.current[1]),
      );
    grip.current = [clientX, clientY];
  };
  return (
    <div class="surface">
      <div class="room" ref={room}>
        <canvas
          ref={canvas}
          tabindex={0}
          role="img"
          aria-label={`${description}. Drag, or use the arrow keys, to turn it.`}
          onPointerDown={drag}
          onPointerMove={drag}
          onKeyDown={(event) => {
            const step = arrowStep(event);
            if (step) turn(DEGREES_PER_KEY * step[0], DEGREES_PER_KEY * step[1]);
          }}
        />
        {overlay && size.width > 0 && <svg class="handles">{overlay(camera)}</svg>}
      </div>
      <Check label="Turn" value={isSpinning} onChange={setSpinning} />
    </div>
  );
}
