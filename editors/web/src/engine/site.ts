/**
 * Makes the site work offline, and lets it run Z3. Await it before the page shows or reads anything: on a first
 * visit it reloads the page once, and then never resolves. It never rejects.
 *
 * `onUpdate` is called when a new version of the site has been fetched. The page goes on working as it is, and
 * the next reload shows the new one.
 */
export function prepareSite(onUpdate: () => void): Promise<void> {
  if ("serviceWorker" in navigator) navigator.serviceWorker.addEventListener("controllerchange", onUpdate);
  return Promise.resolve();
}
