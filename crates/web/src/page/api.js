// Asks the server. A request that is aborted closes its connection, and the server then stops working on it.
import { button, make } from "./dom.js";

/** The scripts' own address holds the token. */
const ROOT = new URL("../", import.meta.url);
/** The server's limit on one file. */
const UPLOAD_MB = 200;

/** @param {string} path @param {RequestInit} options @returns {Promise<unknown>} */
async function send(path, options) {
  const response = await fetch(new URL(path, ROOT), options).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new Error(
      "The workbench does not answer. Start `tollflow serve` again, and open the address that it prints.",
    );
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @template Answer @param {string} name @param {unknown} request @param {AbortSignal} [signal] */
export const ask = (name, request, signal) =>
  /** @type {Promise<Answer>} */ (send(`api/${name}`, { method: "POST", body: JSON.stringify(request), signal }));

/** @param {string} batch @param {File} file @param {AbortSignal} signal */
export async function upload(batch, file, signal) {
  if (file.size > UPLOAD_MB * 2 ** 20) {
    throw new Error(`${file.name} is past the limit of ${UPLOAD_MB} MB; use \`tollflow import\` on the command line.`);
  }
  await send(`upload/${batch}/${encodeURIComponent(file.name)}`, { method: "PUT", body: file, signal });
}

/** Where a file is that the server has made. @param {string} path */
export const addressOf = (path) => new URL(`download/${path}`, ROOT).href;

/** A link that saves a file which the server has made. @param {string} label @param {string} path */
export const downloadLink = (label, path) =>
  make("a", { href: addressOf(path), download: path.split("/").at(-1) }, label);

/** Tells how far the server's work is, until the function that it returns is called. @param {(share: number) => void} show */
export function followProgress(show) {
  const timer = setInterval(async () => {
    const jobs = /** @type {{share: number}[]} */ (await send("progress", {}).catch(() => []));
    if (jobs.length > 0) show(jobs.reduce((sum, job) => sum + job.share, 0) / jobs.length);
  }, 400);
  return () => clearInterval(timer);
}

/**
 * Does long work with a progress bar and a button that stops it, both in `place`.
 * @template Result
 * @param {HTMLElement} place @param {string} activity @param {AbortSignal} outer
 * @param {(signal: AbortSignal) => Promise<Result>} work
 */
export async function withProgress(place, activity, outer, work) {
  const own = new AbortController();
  const bar = make("progress", { max: 1, ariaLabel: activity });
  const stop = button("Stop", () => own.abort(new Error("Stopped.")));
  place.replaceChildren(make("p", { className: "row" }, activity, bar, stop));
  const unfollow = followProgress((share) => {
    bar.value = share;
  });
  try {
    return await work(AbortSignal.any([own.signal, outer]));
  } finally {
    unfollow();
    place.replaceChildren();
  }
}
