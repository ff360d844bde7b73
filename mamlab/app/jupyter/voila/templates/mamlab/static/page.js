// The life of a dashboard page: progress while it loads, and the end of its kernel.
(() => {
  const shutdownUrl = document.currentScript.dataset.shutdown;

  window.mamlabShowProgress = (done, total) => {
    const bar = document.querySelector("#loading progress");
    if (bar) Object.assign(bar, { max: total, value: done });
  };

  // Voila ends the kernel on beforeunload, which also fires for a link that never leaves the
  // page (mailto:, a download), and only once its widgets are up. pagehide has neither fault.
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
  addEventListener("pagehide", () => {
    const form = new FormData();
    form.append("_xsrf", document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "");
    navigator.sendBeacon(shutdownUrl, form);
  });

  // The Back button can bring a page out of the browser's cache, its kernel gone.
  addEventListener("pageshow", (event) => {
    if (event.persisted) location.reload();
  });
})();
