// Builds elements. Text always goes in as text, so no name can become markup.

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/** @param {string} label @param {() => void} onclick */
export const button = (label, onclick) => make("button", { type: "button", onclick }, label);

/** @param {string} text */
export const note = (text) => make("p", { className: "note" }, text);

/** An input under its label. `list` is the id of its suggestions. @param {string} label @param {Partial<HTMLInputElement>} properties */
export function field(label, properties, list = "") {
  const input = make("input", properties);
  if (list) input.setAttribute("list", list);
  return make("label", {}, label, input);
}

/** A choice under its label. @param {string} label @param {string} name @param {string[][]} options Each one's value, and perhaps its text. */
export function choice(label, name, options) {
  const entries = options.map(([value, text]) => new Option(text ?? value, value));
  return make("label", {}, label, make("select", { name }, ...entries));
}

/** A form that hands its values over by name. @param {(Node | string)[]} parts @param {string} action @param {(values: Record<string, string>) => void} submit */
export function form(parts, action, submit) {
  const element = make("form", {}, ...parts, make("button", {}, action));
  element.onsubmit = (event) => {
    event.preventDefault();
    submit(Object.fromEntries([...new FormData(element)].map(([name, value]) => [name, String(value).trim()])));
  };
  return element;
}

/** Such as "1 lane" and "2 lanes". @param {number | string} count @param {string} noun */
export const counted = (count, noun) => `${count} ${noun}${Number(count) === 1 ? "" : "s"}`;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** The work of the dialog that is open. */
let dialogWork = new AbortController();

/** Shows the dialog with new contents, and gives the signal of its being closed or replaced. @param {string} title @param {(Node | string)[]} parts */
export function showDialog(title, ...parts) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  dialogWork.abort();
  dialogWork = new AbortController();
  byId("dialog-title").textContent = title;
  byId("dialog-body").replaceChildren(...parts);
  dialog.onclose = () => dialog.open || dialogWork.abort();
  if (!dialog.open) dialog.showModal();
  /** @type {HTMLElement | null} */ (byId("dialog-body").querySelector("input, button, a"))?.focus();
  return dialogWork.signal;
}

export const closeDialog = () => /** @type {HTMLDialogElement} */ (byId("dialog")).close();
