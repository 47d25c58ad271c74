#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { messageOf } from "../io/errors";
import { reuseBuffers } from "../io/spares";
import { addCalibrateCommand } from "./calibrate";
import { addCheckCommand } from "./check";
import { addCompareCommand } from "./compare";
import { addExportCommands } from "./export/command";
import { addInfoCommand } from "./info";
import { addInitCommand } from "./init";
import { addInputOptions } from "./input";
import { addServeCommands } from "./serve/command";
import { announceHostWaits, clearProgress, printMessage } from "./terminal";

const UNUSABLE = 2;

function createProgram(): Command {
  // Subcommands inherit these settings only when they are added afterwards, with `command`.
  const program = new Command("rigscope")
    .description("View, check and export multi-sensor recordings. A PATH is a folder, a file or a URL.")
    .version(version)
    .exitOverride()
    .configureOutput({ writeErr: () => {} });
  addServeCommands(program);
  addInfoCommand(program);
  addInitCommand(program);
  addCheckCommand(program);
  addCalibrateCommand(program);
  addCompareCommand(program);
  addExportCommands(program);
  return program;
}

/** Moves shared options that come before a command's name behind it. Commander would hand them all to `serve`. */
function commandFirst(program: Command, args: string[]): string[] {
  const shared = addInputOptions(new Command()).options.map((option) => option.long);
  let at = 0;
  while (at < args.length && shared.includes(args[at].split("=")[0])) at += args[at].includes("=") ? 1 : 2;
  let end = at;
  const named = (parent: Command): Command | undefined => parent.commands.find((child) => child.name() === args[end]);
  for (let command = named(program); command; command = named(command)) end++;
  return [...args.slice(at, end), ...args.slice(0, at), ...args.slice(end)];
}

function causeOf(error: unknown): string {
  if (!(error instanceof CommanderError)) return messageOf(error);
  // Here commander would print the whole help.
  if (error.code === "commander.help") return "the command is missing or unknown; --help lists them";
  return error.message.replace(/^error: /, "");
}

function fail(error: unknown): never {
  printMessage(`rigscope: ${causeOf(error)}`);
  process.exit(UNUSABLE);
}

// A reader that has seen enough, such as `head`, is no failure, and must not hide the verdict of `check`.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || fail(error));
}
process.on("uncaughtException", fail);
announceHostWaits();
reuseBuffers();

const program = createProgram();
// Not awaited: chunks that load on demand import this one, and would wait for it for ever.
program
  .parseAsync(commandFirst(program, process.argv.slice(2)), { from: "user" })
  .then(clearProgress, (error) => (error instanceof CommanderError && error.exitCode === 0) || fail(error));
