// The page's side of the service worker, which is in service/worker.ts.

/** How many milliseconds a first visit waits for the service worker, before it goes on without. */
const patience = 3000;

/** Set in the tab's storage across the reload, so that a browser that never isolates the page reloads it only once. */
const reloadedKey = "piton-reloaded-for-isolation";

/**
 * Makes the site work offline, and lets it run Z3. Await it before the page shows or reads anything: on a first
 * visit it reloads the page once, and then never resolves. It never rejects.
 *
 * `onUpdate` is called when a new version of the site has been fetched. The page goes on working as it is, and
 * the next reload shows the new one.
 */
export async function prepareSite(onUpdate: () => void): Promise<void> {
  try {
    const workers = navigator.serviceWorker;
    watchForUpdates(workers, onUpdate);
    const installed = workers.controller ? workers.ready : workers.register("service-worker.js").then(() => workers.ready);
    const isActive = installed.then(() => true, () => false);
    if (crossOriginIsolated) {
      sessionStorage.removeItem(reloadedKey);
      return;
    }
    if (window !== top || sessionStorage.getItem(reloadedKey)) return;
    const tooLate = new Promise<false>((resolve) => setTimeout(resolve, patience, false));
    if (!await Promise.race([isActive, tooLate])) return;
    sessionStorage.setItem(reloadedKey, "yes");
  } catch {
    // The browser gives this page no service worker or no storage. All but Z3 and offline use works without.
    return;
  }
  // Isolation is decided as a page loads, so only the next load gets it from the service worker.
  location.reload();
  await new Promise(() => undefined);
}

function watchForUpdates(workers: ServiceWorkerContainer, onUpdate: () => void): void {
  let hasVersion = workers.controller !== null;
  workers.addEventListener("controllerchange", () => {
    if (hasVersion) onUpdate();
    hasVersion = true;
  });
  // A tab may stay open for weeks, and the browser looks only when a page loads.
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden) withRegistration(lookForUpdate);
  });
}

async function lookForUpdate(registration: ServiceWorkerRegistration): Promise<void> {
  if (navigator.onLine) await registration.update();
}

function withRegistration(act: (registration: ServiceWorkerRegistration) => Promise<void>): void {
  const attempt = async () => act(await navigator.serviceWorker.ready);
  attempt().catch(() => undefined);
}

/** Has the rest of the site stored. It is called once the server has arrived, so that nothing competes with that download. */
export function keepSiteOffline(): void {
  const version = document.querySelector<HTMLMetaElement>("meta[name=site-version]")?.content;
  withRegistration((registration) => {
    registration.active?.postMessage(version);
    return lookForUpdate(registration);
  });
}

/** Completes the sentence "Z3 needs a page with cross-origin isolation, and …". */
export function whyNotIsolated(): string {
  if (!isSecureContext) return "that needs an address that starts with https";
  if (window !== top) return "this one is inside another page; open it in a tab of its own";
  if (!("serviceWorker" in navigator)) return "this browser window allows no service worker to provide that; try one that is not private";
  return "the service worker that provides that has not started; reload the page, and let the site store data";
}
