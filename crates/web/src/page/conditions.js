// The left-hand panel: regulators and their parameters, the day's conditions, and named variants.
import { button, byId, field, inputById, make, note } from "./dom.js";
import { choose, endGesture, nameVariant, set, state } from "./state.js";

/** @typedef {{name: string, summary: string, parameters: {name: string, default: string, help: string}[]}} Regulator */

/** Each slider's setting, and how its value is said. @type {[string, (value: number) => string][]} */
const SLIDERS = [
  ["scale", (value) => `${Math.round(100 * value)}%`],
  ["capacity_drop", (value) => `${Math.round(100 * value)}%`],
];
/** Each tick's setting, and its values when off and on. */
const TICKS = [
  ["departures", "fixed", "chosen"],
  ["uncertain", "false", "true"],
];

/** @param {Regulator} regulator */
function parametersOf({ name, summary, parameters }) {
  const fields = parameters.map((parameter) => {
    const key = `${name}.${parameter.name}`;
    const onchange = () => set(key, inputById(key).value.trim());
    return field(`${parameter.name}: ${parameter.help}`, { id: key, placeholder: parameter.default, onchange });
  });
  const list = make("div", { className: "note" }, ...fields);
  return make("details", { id: `about-${name}` }, make("summary", {}, `Adjust ${name}`), note(summary), list);
}

/** @param {Regulator[]} regulators */
export function setUpConditions(regulators) {
  for (const regulator of regulators.filter(({ name }) => name !== "none")) {
    const { name, summary } = regulator;
    const tick = make("input", { type: "checkbox", value: name });
    tick.onchange = () => {
      const others = state.now.regulators.filter((other) => other !== name);
      choose({ regulators: tick.checked ? [...others, name] : others });
    };
    byId("regulators").append(make("label", { className: "tick", title: summary }, tick, name));
    byId("parameters").append(parametersOf(regulator));
  }
  for (const [key] of SLIDERS) {
    byId(key).oninput = () => set(key, inputById(key).value, key);
    byId(key).onchange = endGesture;
  }
  for (const [key, off, on] of TICKS) byId(key).onchange = () => set(key, inputById(key).checked ? on : off);
  byId("routing").onchange = () => set("routing", inputById("routing").value);
  byId("days").onchange = () =>
    inputById("days").reportValidity() && choose({ days: inputById("days").valueAsNumber || null });
  byId("against").onchange = () => choose({ against: inputById("against").value });
  byId("keep").onsubmit = (event) => {
    event.preventDefault();
    nameVariant(inputById("variant-name").value.trim(), state.now);
    inputById("variant-name").value = "";
  };
}

/** Shows the choices. What is not chosen is as the scenario has it. @param {import("./study.js").About | undefined} about */
export function showConditions(about) {
  const { regulators, settings, days } = state.now;
  const values = { ...about?.settings, ...settings };
  for (const tick of byId("regulators").querySelectorAll("input")) {
    tick.checked = regulators.includes(tick.value);
    byId(`about-${tick.value}`).hidden = !tick.checked;
  }
  for (const input of [...byId("parameters").querySelectorAll("input"), inputById("days")]) {
    const value = input.id === "days" ? String(days ?? about?.days ?? "") : (values[input.id] ?? "");
    if (input !== document.activeElement) input.value = value;
  }
  for (const [key, say] of SLIDERS.filter(([key]) => key in values)) {
    inputById(key).value = values[key];
    byId(`${key}-shown`).textContent = say(Number(values[key]));
  }
  for (const [key, , on] of TICKS) inputById(key).checked = values[key] === on;
  inputById("routing").value = values.routing ?? "dynamic";
}

export function showVariants() {
  const item = (/** @type {(typeof state.variants)[0]} */ [name, choices]) => {
    const forget = Object.assign(
      button("×", () => nameVariant(name, null)),
      { ariaLabel: `Forget ${name}` },
    );
    const restore = Object.assign(
      button(name, () => choose({ ...choices, against: state.now.against })),
      { title: "Go back to it" },
    );
    return make("li", { className: "row" }, restore, forget);
  };
  const hint = make("li", { className: "note" }, "A variant that you keep can be chosen as the baseline.");
  byId("variants").replaceChildren(...state.variants.map(item), hint);
  const options = [
    ["unchanged", "today’s roads, no regulator"],
    ["opened", "the scenario as it was opened"],
    ...state.variants.map(([name]) => [`variant:${name}`, name]),
  ];
  byId("against").replaceChildren(
    ...options.map(([value, text]) => new Option(text, value, false, value === state.now.against)),
  );
}
