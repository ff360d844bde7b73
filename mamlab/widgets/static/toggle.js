function render({ model, el }) {
  adopt(el, "mam-control");
  const box = make("input", { type: "checkbox", onchange: () => setState(model, box.checked) });
  el.append(make("label", { className: "mam-toggle" }, box, model.get("label")));
  return watch(model, ["state"], () => (box.checked = model.get("state")));
}

export default { render };
