import { compute } from './compute.js';

globalThis.computeOnPage = compute;

globalThis.computeInWorker = (options) =>
  new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => (data.error ? reject(data.error) : resolve(data));
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.postMessage(options);
  });
