import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { test as base, expect } from "@playwright/test";
import { APP, CLI } from "./paths.mjs";
import { startStaticHost } from "./staticHost.mjs";

export { launchOptions } from "./browser.mjs";
export { APP, CLI, ROOT, SAMPLE } from "./paths.mjs";
export { expect };

/** `baseURL` serves the production build. An uncaught error in any page of the test's context fails the test. */
export const test = base.extend<object, { appUrl: string }>({
  appUrl: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const host = await startStaticHost(APP);
      await use(host.url);
      await host.close();
    },
    { scope: "worker" },
  ],
  baseURL: ({ appUrl }, use) => use(appUrl),
  context: async ({ context }, use) => {
    const uncaught: string[] = [];
    context.on("weberror", (event) => uncaught.push(event.error().stack || event.error().message));
    await use(context);
    expect(uncaught, "uncaught errors in the page").toEqual([]);
  },
});

interface RunOptions {
  cwd?: string;
  /** Added to this process's own. */
  env?: Record<string, string>;
}

/** Starts the built command. The caller ends it, if it does not end by itself. */
export function startCli(args: string[], { cwd, env }: RunOptions = {}) {
  return spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
}

/** Runs the built command to its end, without blocking the servers of this process. */
export async function runCli(args: string[], options?: RunOptions) {
  const child = startCli(args, options);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { code: code as number | null, stdout, stderr };
}
