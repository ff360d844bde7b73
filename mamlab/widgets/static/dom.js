/** Make an element. Strings among the children stay text, and null ones are left out. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== null));
  return element;
}

/** Call `update` now and whenever one of the traits changes. Returns a function that stops it. */
function watch(model, traits, update) {
  for (const trait of traits) model.on(`change:${trait}`, update);
  update();
  return () => traits.forEach((trait) => model.off(`change:${trait}`, update));
}

/** Give a widget's element our look, and keep JupyterLab's shortcuts off its keys. */
function adopt(el, className) {
  el.classList.add("mam", className);
  el.dataset.lmSuppressShortcuts = "true";
}

function setState(model, state) {
  model.set("state", state);
  model.save_changes();
}

