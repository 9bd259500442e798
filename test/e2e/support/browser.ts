import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";
import type { Login } from "./node-red";

/** The headless shell comes first: it loads the editor with a third less work than the whole browser. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"];
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const path = process.env.CHROMIUM ?? NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!path) throw new Error("Chromium is not on PATH. Install it, or set CHROMIUM to its executable.");
  return path;
}

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}

export type Theme = "light" | "dark";

export interface EditorOptions {
  /** The browser's language, which the editor follows. */
  language?: string;
  /** Only Node-RED 5 has a dark theme. */
  theme?: Theme;
  login?: Login;
  viewport?: { width: number; height: number };
}

export interface Editor {
  page: Page;
  /** Console errors, uncaught exceptions, and the failures in a node's editor code that Node-RED catches and only logs. */
  errors: string[];
}

/** Opens the editor in a context of its own, and waits until the flows are drawn. */
export async function openEditor(browser: Browser, url: string, options: EditorOptions = {}): Promise<Editor> {
  const { language = "en-US", theme = "light", login, viewport = { width: 1400, height: 900 } } = options;
  const page = await browser.newPage({ locale: language, viewport });
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  page.on("console", (message) => {
    const caught = /^(onedit|Validation error|Definition error)/.test(message.text());
    if (message.type() === "error" || caught) errors.push(`${message.text()} (${message.location().url})`);
  });
  // tsx wraps named functions in a call to this helper, also those that are sent to the page.
  await page.addInitScript("window.__name = (named) => named");
  await page.addInitScript((theme) => localStorage.setItem("view-dark-theme", theme), theme);
  await page.goto(url);
  if (login) {
    await page.fill("#node-dialog-login-username", login.username);
    await page.fill("#node-dialog-login-password", login.password);
    await page.click("#node-dialog-login-submit");
  }
  await page.waitForSelector(".red-ui-palette-node", { state: "attached", timeout: 90_000 });
  await page.waitForSelector("#red-ui-loading-progress", { state: "hidden", timeout: 90_000 });
  // The editor learns that it must log in from a request that is refused.
  if (login) errors.splice(0, errors.length, ...errors.filter((error) => !error.includes("401")));
  return { page, errors };
}

/**
 * Waits until no menu or notification is sliding open. Playwright takes an element inside one for still, since only its clipping
 * changes, and a click that is pressed before a frame and released after it then lands on two different elements.
 */
export async function slidesEnded(page: Page): Promise<void> {
  await page.waitForFunction("jQuery(':animated').length === 0");
}
