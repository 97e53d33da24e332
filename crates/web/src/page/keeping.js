// Takes work out of the workbench: as a scenario file, as a command, and as a report.
import { addressOf, ask, downloadLink, withProgress } from "./api.js";
import { button, counted, field, form, make, messageOf, note, showDialog } from "./dom.js";
import { state, variantOf } from "./state.js";

/** The file that was last saved, and the variant in it. */
let saved = { file: "", variant: "" };

/** The comparison that the page shows, under the present changes. @param {number} days */
function studyOf(days) {
  const { regulators } = state.now;
  return { variant: variantOf(state.now, regulators), regulators: ["none", ...regulators], days };
}

/** The file that holds a study's variant, if one does. @param {ReturnType<typeof studyOf>} study */
const savedAs = (study) => (saved.variant === JSON.stringify(study.variant) ? saved.file : null);

/** @param {HTMLElement} place @param {unknown} error */
const showError = (place, error) => place.replaceChildren(make("p", { className: "error" }, messageOf(error)));

/** The command with a button that copies it, or nothing if the variant must be saved first. @param {number} days */
async function commandParts(days) {
  const study = studyOf(days);
  const file = savedAs(study);
  /** @type {string | null} */
  const command = await ask("command", file ? { ...study, variant: { source: file } } : study);
  if (!command) return null;
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  });
  return [
    note("Run in the workbench's folder, this gives the same numbers for your variant:"),
    make("pre", {}, command),
    copy,
  ];
}

/** @param {string} suggestion @param {number} days */
export function showSave(
  suggestion,
  days,
  why = "It is saved as an ordinary scenario file, with your changes and conditions.",
) {
  const outcome = make("div", { role: "status" });
  /** @type {(name: string, replace: boolean) => Promise<void>} */
  const save = async (name, replace) => {
    const { variant } = studyOf(days);
    try {
      /** @type {{file: string, isSaved: boolean}} */
      const { file, isSaved } = await ask("save", { variant, name, replace });
      if (isSaved) saved = { file, variant: JSON.stringify(variant) };
      const taken = make(
        "p",
        { className: "warning" },
        `${file} exists already. `,
        button("Replace it", () => save(name, true)),
      );
      outcome.replaceChildren(
        ...(isSaved ? [make("p", {}, `Saved as ${file}.`), ...((await commandParts(days)) ?? [])] : [taken]),
      );
    } catch (error) {
      showError(outcome, error);
    }
  };
  const name = field("File name", { name: "name", value: `${suggestion}-variant`, required: true });
  showDialog(
    "Save scenario",
    make("p", {}, why),
    form([name], "Save", (values) => save(values.name, false)),
    outcome,
  );
}

/** @param {string} suggestion @param {number} days */
export async function showCommand(suggestion, days) {
  const parts = await commandParts(days);
  if (parts) showDialog("Command", ...parts);
  else showSave(suggestion, days, "The command needs this variant as a file. Save it, and the command follows.");
}

/** @param {number} days */
export async function showReport(days) {
  const study = studyOf(days);
  const place = make("div", { role: "status" });
  const subject = `It compares ${study.regulators.join(", ")} over ${counted(days, "day")}, each with your changes and conditions.`;
  const signal = showDialog("Report and figures", note(subject), place);
  try {
    /** @type {{figures: string[], warnings: string[]}} */
    const { figures, warnings } = await withProgress(place, "Simulating and drawing", signal, (stop) =>
      ask("report", { study, saved_as: savedAs(study) }, stop),
    );
    const item = (/** @type {string} */ figure) => {
      const links = ["png", "svg", "pdf", "csv"].map((kind) =>
        downloadLink(kind.toUpperCase(), `report/figures/${figure}.${kind}`),
      );
      const picture = make("img", { src: addressOf(`report/figures/${figure}.png`), alt: figure, loading: "lazy" });
      return make("li", {}, picture, make("span", { className: "row" }, ...links));
    };
    place.replaceChildren(
      make("h3", {}, downloadLink("Download the whole report", "report/report.html")),
      ...warnings.map((warning) => make("p", { className: "warning" }, warning)),
      make("ul", { className: "figures" }, ...figures.map(item)),
      downloadLink("The day as an animation", "report/figures/replay.gif"),
    );
  } catch (error) {
    showError(place, error);
  }
}
