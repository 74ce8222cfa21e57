// The service worker. It adds the headers for cross-origin isolation, and keeps the site for use offline.
//
// Each version of the site has a cache. index.html goes into it last, so a page that comes from a cache finds
// all of its files there. Those have a digest in their names, so a page can never get those of another version.
// That lets a new worker take over at once: pages that are still open find their files in the older cache.

declare const self: ServiceWorkerGlobalScope;

/** The build defines it. The files in `onDemand` are Z3's, which are stored only once a page has asked for them. */
declare const SITE: { version: string; digests: Record<string, string>; onDemand: string[] };

const scope = self.registration.scope;
// One host may have several copies of the site, under different paths.
const cachePrefix = `piton-playground ${scope} `;
const cacheName = cachePrefix + SITE.version;
const indexAddress = `${scope}index.html`;

self.addEventListener("install", (event) => {
  // A first visit is waiting to be reloaded, so it stores the site later. An update must be whole before it takes over.
  const stored = self.registration.active ? storeSite() : Promise.resolve();
  event.waitUntil(stored.then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => { event.waitUntil(self.clients.claim()); });

// A page sends its version once it has started.
self.addEventListener("message", (event) => {
  if (event.data === SITE.version) event.waitUntil(storeSite().then(dropOtherVersions).catch(ignore));
});

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname;
  if (event.request.method !== "GET") return;
  if (address === scope || address === indexAddress) event.respondWith(page(event.request).then(isolated));
  if (address.startsWith(`${scope}assets/`)) event.respondWith(asset(address, event).then(isolated));
});

/** A file that cannot be stored now, for want of room or of a network, is tried again at the next visit. */
function ignore(): undefined {
  return undefined;
}

function isolated(response: Response): Response {
  // A redirect is opaque, and cannot be copied.
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

async function page(request: Request): Promise<Response> {
  return await caches.match(indexAddress, { cacheName }).catch(ignore) ?? fetch(request);
}

/** The assets that are on their way into the cache, by address. */
const arriving = new Map<string, Promise<unknown>>();

async function asset(address: string, event: FetchEvent): Promise<Response> {
  const stored = await caches.match(address).catch(ignore);
  if (stored) return stored;
  const response = await fetch(address).catch(() => Response.error());
  const storing = storeAsset(address, response.clone()).catch(ignore);
  arriving.set(address, storing);
  event.waitUntil(storing);
  return response;
}

/** Stores a file, unless it is not what the build made. Some hosts answer for a missing file with a page of their own. */
async function storeAsset(address: string, response: Response): Promise<void> {
  const body = await response.arrayBuffer();
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", body));
  const digest = Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
  const expected = SITE.digests[address.slice(scope.length)];
  if (expected === undefined || !digest.startsWith(expected)) throw new Error(`${address} is not of this version`);
  const cache = await caches.open(cacheName);
  await cache.put(address, new Response(body, { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } }));
}

async function storeSite(): Promise<void> {
  const cache = await caches.open(cacheName);
  await Promise.all(Object.keys(SITE.digests).map(async (name) => {
    const address = scope + name;
    await arriving.get(address);
    if (await cache.match(address)) return;
    const unchanged = await caches.match(address);
    if (unchanged) await cache.put(address, unchanged);
    else if (!SITE.onDemand.includes(name)) await storeAsset(address, await fetch(address, { cache: "no-cache" }));
  }));
  if (await cache.match(indexAddress)) return;
  // Some hosts add to a page as they serve it, so it is known by its version and not by a digest.
  const index = await fetch(indexAddress, { cache: "no-cache" });
  const text = await index.clone().text();
  if (!text.includes(SITE.version)) throw new Error("index.html is not of this version");
  await cache.put(indexAddress, index);
}

async function dropOtherVersions(): Promise<void> {
  const names = await caches.keys();
  // Another tab may be of an older version, and a newer version may be filling its cache.
  const tabs = await self.clients.matchAll();
  if (tabs.length > 1 || self.registration.installing || self.registration.waiting) return;
  await Promise.all(names.filter((name) => name.startsWith(cachePrefix) && name !== cacheName).map((name) => caches.delete(name)));
}

export {};
