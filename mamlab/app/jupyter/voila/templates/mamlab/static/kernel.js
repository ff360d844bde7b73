// End this page's kernel when the page goes.
(() => {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data").text);
  let ended = false;

  function endKernel() {
    if (ended) return;
    ended = true;
    const form = new FormData();
    form.append("_xsrf", document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "");
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, form);
  }

  addEventListener("pagehide", endKernel);
  addEventListener("beforeunload", (event) => {
    // Voila ends the kernel here, even for a link that never leaves the page, such as mailto:.
    event.stopImmediatePropagation();
    // Until its scripts have loaded, a page gets no pagehide.
    if (document.readyState !== "complete") endKernel();
  });

  // The Back button can bring a page out of the browser's cache, its kernel gone.
  addEventListener("pageshow", (event) => {
    if (event.persisted) location.reload();
  });
})();
