#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { messageOf } from "../io/errors";
import { clearProgress, printMessage } from "./terminal";

const UNUSABLE = 2;

function createProgram(): Command {
  // Subcommands inherit these settings only when they are added afterwards, with `command`.
  const program = new Command("rigscope")
    .description("View, check and export multi-sensor recordings. A PATH is a folder, a file or a URL.")
    .version(version)
    .exitOverride()
    .configureOutput({ writeErr: () => {} });
  return program;
}

function fail(error: unknown): never {
  const message = error instanceof CommanderError ? error.message.replace(/^error: /, "") : messageOf(error);
  printMessage(`rigscope: ${message}`);
  process.exit(UNUSABLE);
}

// A reader that has seen enough, such as `head`, is no failure, and must not hide the verdict of `check`.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || fail(error));
}
process.on("uncaughtException", fail);

// Not awaited: chunks that load on demand import this one, and would wait for it for ever.
createProgram()
  .parseAsync()
  .then(clearProgress, (error) => (error instanceof CommanderError && error.exitCode === 0) || fail(error));
