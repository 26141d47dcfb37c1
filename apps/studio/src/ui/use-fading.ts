import { useEffect, useState } from 'preact/hooks';

const FADE_DELAY_MILLISECONDS = 150;

/** The attributes of what may be out of date. It fades unless it is replaced within a few frames. */
export function useFading(isCurrent: boolean): { 'data-current': string; 'data-faded': string } {
  const [isLate, setLate] = useState(!isCurrent);
  // A CSS transition would have the browser draw frames all through its delay, at every stroke.
  useEffect(() => {
    if (isCurrent) return setLate(false);
    const timer = setTimeout(() => setLate(true), FADE_DELAY_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [isCurrent]);
  return { 'data-current': String(isCurrent), 'data-faded': String(isLate && !isCurrent) };
}
