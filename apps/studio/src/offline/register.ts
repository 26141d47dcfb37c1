import { signal } from '@preact/signals';

/** Whether the browser holds every file of the studio, and serves them to this page. */
export const isReadyOffline = signal(false);

export function prepareOffline(): void {
  // Only a secure page may have a service worker.
  const { serviceWorker } = navigator as Partial<Navigator>;
  if (!serviceWorker) return;
  const check = (): void => void (isReadyOffline.value = serviceWorker.controller !== null);
  serviceWorker.addEventListener('controllerchange', check);
  check();
  // Where it is refused, the page does not say that it is ready.
  serviceWorker.register('./service-worker.js').catch(() => undefined);
}
