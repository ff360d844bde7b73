const sum = (numbers) => numbers.reduce((total, x) => total + x, 0);
const rounded = (x, figures) => Number(x.toPrecision(figures));

/** How a value maps to a position on the track, and back. */
function scale({ min, max, step, log, whole }) {
  if (!log) return { track: { min, max, step }, position: (x) => x, value: (p) => p };
  const decades = Math.log10(max / min);
  const stops = Math.max(1, step ? Math.round(decades / step) : 100);
  return {
    track: { min: 0, max: stops, step: 1 },
    position: (x) => (stops * Math.log10(x / min)) / decades,
    value: (p) => {
      if (p === 0 || p === stops) return p === 0 ? min : max;
      const x = rounded(min * 10 ** ((p * decades) / stops), 3);
      return whole ? Math.round(x) : x;
    },
  };
}

/** Set one probability, and share what is left among the others in proportion to `weights`. */
function shared(weights, index, value) {
  let others = weights.map((weight, i) => (i === index ? 0 : weight));
  if (sum(others) === 0) others = others.map((_, i) => (i === index ? 0 : 1));
  const total = sum(others);
  return others.map((weight, i) => (i === index ? value : ((1 - value) * weight) / total));
}

/** Add buttons that step and play a slider. Returns a function that pauses it. */
function addPlayer(el, range) {
  let timer = null;
  const atEnd = () => range.valueAsNumber >= Number(range.max);
  function step() {
    range.stepUp();
    range.oninput();
    if (atEnd()) pause();
  }
  function pause() {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  }
  function start() {
    if (atEnd()) range.value = range.min;
    [timer, play.textContent] = [setInterval(step, 500), "Pause"];
  }
  const play = make("button", { type: "button", onclick: () => (timer ? pause() : start()) }, "Play");
  const next = make("button", { type: "button", onclick: step }, "Step");
  el.append(make("div", { className: "mam-buttons mam-picks" }, next, play));
  return pause;
}

function render({ model, el }) {
  adopt(el, "mam-control");
  const spec = model.get("spec");
  const label = model.get("label");
  const { track, position, value } = scale(spec);
  let row = 0;
  // The row as it was when this slider was taken up, so that a trip to 1 and back loses nothing.
  let grip = null;

  function move(index, x) {
    x = Math.min(spec.max, Math.max(spec.min, spec.whole ? Math.round(x) : x));
    const state = model.get("state").map((numbers) => [...numbers]);
    if (spec.linked) {
      const held = grip?.index === index && grip.left === JSON.stringify([row, state]);
      const weights = held ? grip.weights : state[row];
      state[row] = shared(weights, index, x);
      grip = { index, weights, left: JSON.stringify([row, state]) };
    } else {
      state[row][index] = x;
    }
    setState(model, state);
  }

  const lines = (spec.names ?? [label]).map((name, index) => {
    const full = spec.names && label ? `${label}: ${name}` : name;
    const range = make("input", { type: "range", ...track, ariaLabel: full });
    const box = make("input", { type: "number", min: spec.min, max: spec.max, step: "any" });
    box.ariaLabel = `${full} (exact value)`;
    range.oninput = () => move(index, value(range.valueAsNumber));
    box.onchange = () => {
      if (Number.isFinite(box.valueAsNumber)) move(index, box.valueAsNumber);
      update();
    };
    return { range, box, name: make("span", { className: "mam-name" }, name) };
  });

  const picks = (spec.rows ?? []).map((name, index) => {
    const onclick = () => {
      row = index;
      update();
    };
    return make("button", { type: "button", onclick }, name);
  });

  function update() {
    model.get("state")[row].forEach((x, index) => {
      const { range, box } = lines[index];
      // Several stops of a logarithmic track can round to one value: leave the thumb among them.
      if (value(range.valueAsNumber) !== x) range.value = position(x);
      box.value = range.ariaValueText = spec.whole ? x : rounded(x, spec.linked ? 3 : 6);
    });
    picks.forEach((pick, index) => (pick.ariaPressed = String(index === row)));
  }

  if (spec.names) {
    Object.assign(el, { role: "group", ariaLabel: label || spec.names.join(", ") });
    if (label) el.append(make("div", {}, label));
  }
  if (picks.length) el.append(make("div", { className: "mam-buttons mam-picks" }, ...picks));
  const parts = lines.flatMap(({ name, range, box }) => [name, range, box]);
  el.append(make("div", { className: spec.names ? "mam-sliders" : "mam-slider" }, ...parts));
  const stop = watch(model, ["state"], update);
  const pause = spec.play ? addPlayer(el, lines[0].range) : () => {};
  return () => {
    stop();
    pause();
  };
}

export default { render };
