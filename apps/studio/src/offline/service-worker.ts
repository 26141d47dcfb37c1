import { clientsClaim } from 'workbox-core';
import { matchPrecache, precacheAndRoute } from 'workbox-precaching';
import { registerRoute } from 'workbox-routing';

/** The build puts the list of its files here. */
declare const BUILT_FILES: { url: string; revision: string | null }[];
declare function skipWaiting(): Promise<void>;

// The page comes from its host whenever that answers, so that a new build shows at once.
registerRoute(
  ({ request }) => request.mode === 'navigate',
  ({ request }) => fetch(request).catch(async () => (await matchPrecache('index.html'))!),
);
precacheAndRoute(BUILT_FILES);
void skipWaiting();
clientsClaim();
