function render({ model, el }) {
  adopt(el, "mam-reply");
  const field = make("input", { type: "text", autocomplete: "off", spellcheck: false });
  const button = make("button", { type: "button", className: "mam-primary", onclick: submit });
  const verdict = make("div", { role: "status", tabIndex: -1 });
  field.onkeydown = (event) => {
    if (event.key === "Enter") submit();
  };
  el.append(...(model.get("field") ? [make("label", {}, "Your answer", field)] : []));
  el.append(button, verdict);

  function submit() {
    // A prediction's options are in a neighbouring widget, where their maths is typeset.
    const radio = el.closest(".mam-exercise").querySelector("input[type=radio]:checked");
    model.send({ text: field.value, choice: radio ? Number(radio.value) : null });
  }

  return watch(model, ["button", "verdict", "tone"], () => {
    const tone = model.get("tone");
    verdict.textContent = model.get("verdict");
    verdict.className = `mam-verdict mam-${tone}`;
    if (!model.get("button") && document.activeElement === button) verdict.focus();
    button.textContent = model.get("button");
    button.hidden = !model.get("button");
  });
}

export default { render };
