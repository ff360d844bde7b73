const SIGNS = { right: "✓ ", over: "▲ ", under: "▼ ", "": "" };
const HELP = "Type decimals or fractions, or paste from a spreadsheet. Arrow keys move.";

function render({ model, el }) {
  adopt(el, "mam-matrix");
  const label = model.get("label");
  Object.assign(el, { role: "group", ariaLabel: label || "Matrix editor" });
  const send = (command, details = {}) => model.send({ command, with: details });

  let view = model.get("view");
  let shape = "";
  let cells = []; // the inputs, by block, row and column
  let sums = [];
  let current = null; // the one cell that the Tab key stops at

  const button = (text, command, details = () => ({})) =>
    make("button", { type: "button", onclick: () => send(command, details()) }, text);
  const tools = {
    add: button("Add phase", "add"),
    remove: button("", "remove", () => ({ phase: doomed + 1 })),
    normalise: button("Normalise", "normalise"),
    undo: button("Undo", "undo"),
    redo: button("Redo", "redo"),
    reset: button("Reset entries", "reset"),
  };
  let doomed = 0; // the phase that Remove takes: the last, until a cell has been visited
  const tables = make("div", { className: "mam-blocks" });
  const message = make("div", { role: "status" });
  el.append(
    ...(label ? [make("div", { className: "mam-title" }, label)] : []),
    tables,
    make("div", { className: "mam-buttons" }, ...Object.values(tools)),
    message,
  );

  const address = ({ place: [block, row, column] }) => ({
    block: view.names[block],
    row: row + 1,
    column: column + 1,
  });
  const isDirty = (input) => input.value !== input.agreed;

  function commit(input) {
    if (!isDirty(input)) return;
    input.agreed = input.value;
    send("edit", { ...address(input), text: input.value });
  }

  function aim(phase) {
    doomed = phase;
    const name = view.rows[phase];
    tools.remove.textContent = /^\d+$/.test(name) ? `Remove phase ${name}` : `Remove “${name}”`;
  }

  function makeCurrent(input) {
    if (current) current.tabIndex = -1;
    current = input;
    input.tabIndex = 0;
  }

  function step(input, down, right) {
    const [block, row, column] = input.place;
    const width = view.columns.length;
    const across = block * width + column + right;
    const next = cells[Math.floor(across / width)]?.[row + down]?.[across % width] ?? input;
    commit(input);
    next.focus();
    next.select();
  }

  function onKey(event) {
    const { target: input, key } = event;
    const { selectionStart: start, selectionEnd: end, value } = input;
    const all = start === 0 && end === value.length;
    if (event.ctrlKey || event.metaKey) {
      const letter = key.toLowerCase();
      if (!["z", "y"].includes(letter) || isDirty(input)) return;
      send(letter === "y" || event.shiftKey ? "redo" : "undo");
    } else if (key === "Enter") step(input, event.shiftKey ? -1 : 1, 0);
    else if (event.shiftKey || event.altKey) return;
    else if (key === "ArrowDown") step(input, 1, 0);
    else if (key === "ArrowUp") step(input, -1, 0);
    else if (key === "ArrowLeft" && (all || end === 0)) step(input, 0, -1);
    else if (key === "ArrowRight" && (all || start === value.length)) step(input, 0, 1);
    else if (key === "F2") input.setSelectionRange(value.length, value.length);
    else if (key === "Escape") {
      input.value = input.agreed;
      input.select();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }

  function onPaste(event) {
    const { target: input } = event;
    const text = event.clipboardData.getData("text/plain");
    if (!/[\s,;]/.test(text.trim())) return; // one word is pasted as if typed
    event.preventDefault();
    commit(input);
    send("paste", { ...address(input), text });
  }

  function makeCell(place) {
    const [block, row, column] = place;
    const title = view.titles[block] || label;
    const input = make("input", { type: "text", tabIndex: -1, place, agreed: "" });
    return Object.assign(input, {
      ariaLabel: `${title ? `${title}, ` : ""}row ${row + 1}, column ${column + 1}`,
      autocomplete: "off",
      spellcheck: false,
      onkeydown: onKey,
      onpaste: onPaste,
      onblur: () => commit(input),
      onfocus: () => {
        makeCurrent(input);
        aim(row);
        input.select();
      },
    });
  }

  function makeTable(caption, columns, rows, named) {
    const heads = columns.map((name) => make("th", { scope: "col", title: name }, name));
    const lines = rows.map((row, i) => {
      const head = named ? make("th", { scope: "row" }, view.rows[i]) : null;
      return make("tr", {}, head, ...row);
    });
    const table = make(
      "table",
      {},
      make("caption", {}, caption),
      make("thead", {}, make("tr", {}, named ? make("td") : null, ...heads)),
      make("tbody", {}, ...lines),
    );
    return make("div", { className: "mam-block" }, table);
  }

  function build() {
    const focused = tables.contains(document.activeElement);
    const [block, row, column] = current?.place ?? [0, 0, 0];
    if (current) current.onblur = null;
    cells = view.texts.map((rows, b) =>
      rows.map((texts, i) => texts.map((_, j) => makeCell([b, i, j]))),
    );
    sums = view.rows.map(() => make("td"));
    const blocks = cells.map((rows, b) => {
      const body = rows.map((inputs) => inputs.map((input) => make("td", {}, input)));
      return makeTable(view.titles[b], view.columns, body, true);
    });
    if (view.target !== null) {
      const caption = cells.length > 1 ? "all blocks" : view.titles[0] && "\u00a0";
      const body = sums.map((cell) => [cell]);
      blocks.push(makeTable(caption, ["row sum"], body, false));
    }
    tables.replaceChildren(...blocks);
    makeCurrent(cells[block]?.[row]?.[column] ?? cells[0][0][0]);
    aim(view.rows.length - 1);
    return focused;
  }

  function update() {
    view = model.get("view");
    const next = JSON.stringify([view.names, view.titles, view.rows, view.columns]);
    const refocus = next !== shape && build();
    shape = next;
    for (const input of cells.flat(2)) {
      const [block, row, column] = input.place;
      const text = view.texts[block][row][column];
      // A reply to an earlier edit must not wipe what is being typed now.
      if (!isDirty(input) && input.value !== text) {
        input.value = text;
        if (input === document.activeElement) input.select();
      }
      input.agreed = text;
      const shade = view.shades[block][row][column];
      const reason = view.marks[input.place];
      const colour = shade < 0 ? "230 159 0" : "0 114 178";
      input.style.backgroundColor = `rgb(${colour} / ${0.5 * Math.sqrt(Math.abs(shade))})`;
      input.classList.toggle("mam-zero", text === "0");
      input.ariaInvalid = reason ? "true" : null;
      input.title = reason ?? text;
      if (column === 0) input.closest("tr").classList.toggle("mam-bad-row", row === view.badRow);
    }
    view.sums.forEach(([text, side], row) => {
      sums[row].textContent = SIGNS[side] + text;
      sums[row].className = `mam-sum mam-${side}`;
      sums[row].title = side === "over" || side === "under" ? `${side} ${view.target}` : "";
    });
    for (const [name, allowed] of Object.entries(view.can)) {
      tools[name].ariaDisabled = String(!allowed);
    }
    tools.add.hidden = tools.remove.hidden = !view.resizable;
    tools.normalise.hidden = view.target === null;
    message.textContent = view.message || HELP;
    message.className = view.message ? "mam-problem" : "mam-help";
    // An explorer has a message of its own for the same fault.
    message.classList.toggle("mam-error", Boolean(view.message) && !el.closest(".mam-explorer"));
    if (refocus) current.focus();
  }

  return watch(model, ["view"], update);
}

export default { render };
