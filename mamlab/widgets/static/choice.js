function render({ model, el }) {
  adopt(el, "mam-control");
  const options = model.get("names").map((name) => make("option", {}, name));
  const menu = make("select", { onchange: () => setState(model, menu.selectedIndex) }, ...options);
  menu.ariaLabel = model.get("label");
  el.append(make("label", { className: "mam-choice" }, model.get("label"), menu));
  return watch(model, ["state"], () => (menu.selectedIndex = model.get("state")));
}

export default { render };
