/**
 * Keeps each panel's height while a pointer is down. Results arrive during a drag, and would
 * otherwise push the panels below them away from the pointer.
 */
export function holdPanelsWhilePressed(): void {
  let held: HTMLElement[] = [];
  const release = (): void => {
    for (const panel of held) panel.style.height = '';
    held = [];
  };
  const hold = ({ button, target }: PointerEvent): void => {
    // A menu swallows the release, and a text area is resized by dragging.
    if (button !== 0 || (target as Element).closest('select, textarea')) return;
    held = Array.from(document.querySelectorAll<HTMLElement>('.panel'));
    const heights = held.map((panel) => panel.getBoundingClientRect().height);
    held.forEach((panel, index) => (panel.style.height = `${heights[index]}px`));
  };
  addEventListener('pointerdown', hold, { capture: true });
  for (const type of ['pointerup', 'pointercancel', 'blur']) addEventListener(type, release);
}
