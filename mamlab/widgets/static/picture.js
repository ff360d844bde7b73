const TYPES = { png: "image/png", svg: "image/svg+xml" };

function render({ model, el }) {
  adopt(el, "mam-picture");
  const image = make("img", { className: "mam-figure", alt: model.get("alt"), hidden: true });
  const note = make("div", { className: "mam-waiting" });
  const bar = make("progress", { max: 1, ariaLabel: "Progress" });
  const error = make("div", { className: "mam-error", role: "alert" });
  const cover = make("div", { className: "mam-cover" }, note, bar);
  const frame = make("div", { className: "mam-frame" }, image, cover);
  const sentence = make("div", { className: "mam-sentence", role: "status" });
  const words = make("div", { className: "mam-words" }, sentence);

  let wanted = null; // every view hears the kernel's reply, and only the one that asked saves it
  const saves = Object.keys(TYPES).map((format) => {
    const name = format.toUpperCase();
    const onclick = () => model.send({ save: (wanted = format) });
    return make("button", { type: "button", onclick, ariaLabel: `Save figure as ${name}` }, name);
  });
  const saving = make("div", { className: "mam-save" }, "Save", ...saves);
  el.append(frame, make("div", { className: "mam-caption" }, words, saving));

  function download({ save }, [data]) {
    if (save !== wanted) return;
    wanted = null;
    const href = URL.createObjectURL(new Blob([data], { type: TYPES[save] }));
    make("a", { href, download: `figure.${save}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  model.on("msg:custom", download);

  let [shown, width, timer] = [null, 0, 0];
  function update() {
    const png = model.get("png");
    const present = png?.byteLength > 0;
    const [message, waiting] = [model.get("error"), model.get("waiting")];
    if (png !== shown) {
      shown = png;
      URL.revokeObjectURL(image.src);
      if (present) image.src = URL.createObjectURL(new Blob([png], { type: TYPES.png }));
      else image.removeAttribute("src");
    }
    image.hidden = !present;
    frame.style.height = `${model.get("height")}px`;
    frame.classList.toggle("mam-stale", Boolean(waiting));
    note.textContent = waiting;
    note.hidden = !waiting || Boolean(message);
    bar.hidden = model.get("progress") === null;
    bar.value = model.get("progress") ?? 0;
    // The caption never shrinks, so a shorter sentence moves nothing under the pointer.
    if (width) words.style.minHeight = `${words.offsetHeight}px`;
    const text = model.get("sentence");
    if (sentence.textContent !== text) sentence.textContent = text;
    error.textContent = message;
    if (message) (present && !waiting ? words : cover).append(error);
    else error.remove();
    for (const button of saves) button.disabled = !present || Boolean(waiting);
  }
  const stop = watch(model, ["png", "height", "sentence", "error", "waiting", "progress"], update);

  // The kernel draws at the size of the frame, so text is as large on a phone as on a desk.
  const observer = new ResizeObserver(() => {
    if (!frame.clientWidth || frame.clientWidth === width) return;
    const delay = width ? 150 : 0;
    width = frame.clientWidth;
    words.style.minHeight = "";
    clearTimeout(timer);
    timer = setTimeout(() => model.send({ width, density: devicePixelRatio }), delay);
  });
  observer.observe(frame);

  return () => {
    stop();
    observer.disconnect();
    clearTimeout(timer);
    model.off("msg:custom", download);
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
