function render({ model, el }) {
  adopt(el, "mam-chain");
  const send = (command, details = {}, buffers) => model.send({ command, with: details }, null, buffers);
  const button = (text, onclick) => make("button", { type: "button", onclick }, text);
  const labelled = (text, input) => make("label", {}, text, input);
  const menu = (command, options) =>
    make(
      "select",
      { onchange: ({ target }) => send(command, { [command]: target.value }) },
      ...Object.entries(options).map(([value, text]) => make("option", { value }, text)),
    );

  const kind = menu("kind", model.get("view").kinds);
  const time = menu("time", { discrete: "discrete: chances", continuous: "continuous: rates" });
  const name = make("input", { type: "text", placeholder: "A(12, 1) or B(2)", size: 14 });
  const naming = labelled("block", name);
  const add = button("Add block", () => send("add", { name: name.value }));
  const remove = button("Remove block", () => send("remove", { name: name.value }));
  const floor = make("input", { type: "checkbox", onchange: () => resize(floor.checked ? null : 0) });
  const size = make("input", { type: "number", min: 1, max: 50, onchange: () => resize(size.value) });
  const resize = (phases) => send("boundary", { phases });
  const owning = labelled("its own level 0", floor);
  const sizing = labelled("with phases", size);

  const upload = make("input", { type: "file", hidden: true, ariaLabel: "File to upload" });
  upload.onchange = async () => {
    const [file] = upload.files;
    if (!file) return;
    const fits = file.size <= model.get("view").mostBytes;
    send("read", { name: file.name, size: file.size }, fits ? [await file.arrayBuffer()] : []);
    upload.value = "";
  };
  const text = make("textarea", { rows: 6, spellcheck: false, ariaLabel: "Blocks as text" });
  text.placeholder = "down = [0.4 0; 0.1 0.3]\nlocal = [0.2 0.1; 0.2 0.2]\nup = [0.3 0; 0 0.2]";
  const read = button("Read the text", () => send("read", { text: text.value }));
  const pasting = make("div", { className: "mam-pasting", hidden: true }, text, read);
  const paste = button("Paste a whole chain", () => {
    pasting.hidden = !pasting.hidden;
    paste.ariaExpanded = String(!pasting.hidden);
    if (!pasting.hidden) text.focus();
  });

  const message = make("div", { role: "status" });
  const answers = make("div", { className: "mam-buttons" });
  const row = (...parts) => make("div", { className: "mam-buttons" }, ...parts);
  el.append(
    row(labelled("type", kind), labelled("time", time), button("Upload a file", () => upload.click()), paste, upload),
    pasting,
    message,
    answers,
    row(naming, add, remove, owning, sizing),
  );

  return watch(model, ["view"], () => {
    const view = model.get("view");
    [kind.value, time.value] = [view.kind, view.time];
    const tree = view.kind === "tree";
    time.disabled = !view.editable;
    naming.hidden = !tree || !view.editable;
    add.hidden = remove.hidden = view.kind === "qbd" || !view.editable;
    owning.hidden = tree || !view.editable;
    floor.checked = view.floor > 0;
    sizing.hidden = owning.hidden || !floor.checked;
    size.value = view.floor;
    message.textContent = view.message;
    message.hidden = !view.message;
    message.className = view.failed ? "mam-error" : "mam-notice";
    answers.hidden = !view.answers.length;
    answers.replaceChildren(
      ...view.answers.map(([value, words]) => button(words, () => send("answer", { value }))),
    );
  });
}

export default { render };
