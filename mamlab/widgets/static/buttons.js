function render({ model, el }) {
  adopt(el, "mam-buttons");
  Object.assign(el, { role: "group", ariaLabel: model.get("label") });
  const buttons = model.get("names").map((name) => {
    const button = make("button", { type: "button", onclick: () => model.send({ name }) }, name);
    button.classList.toggle("mam-primary", name === model.get("primary"));
    return button;
  });
  el.append(...buttons);
  return watch(model, ["pressed"], () => {
    for (const button of buttons) {
      button.ariaCurrent = button.textContent === model.get("pressed") ? "true" : null;
    }
  });
}

export default { render };
