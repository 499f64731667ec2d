/** Has the browser keep the site's own files. A page that is not served over https cannot. */
export function keepSite(): void {
  navigator.serviceWorker?.register('./service-worker.js').catch(() => {});
}
