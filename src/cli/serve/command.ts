import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { addInputOptions, addOnPaths, collect, type InputFlags, openOptionsOf } from "../input";
import { printMessage } from "../terminal";
import { isLoopback } from "./hostCheck";
import { type ServeRequest, serve } from "./serve";

const GROUP_KINDS = ["poses", "intrinsics", "masks", "cuboids"] as const;

export type ServeFlags = InputFlags &
  Pick<ServeRequest, "host" | "port" | "allowHost" | "followLinksInto"> &
  Partial<Record<`${(typeof GROUP_KINDS)[number]}ComponentGroup`, string>> & { componentGroup?: string[] };

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535) throw new InvalidArgumentError("It must be from 0 to 65535.");
  return Number(text);
}

function parseHost(text: string): string {
  // Node takes an empty host for every address.
  if (text.trim() === "") throw new InvalidArgumentError("It must not be empty.");
  return text.replace(/^\[(.*)\]$/, "$1");
}

/** Folds NVIDIA's spelling into ours: there, `v4` is a subcommand and each store is a `--component-group`. */
export function requestOf(operands: string[], flags: ServeFlags): Omit<ServeRequest, "appFolder" | "warn"> {
  const groups = flags.componentGroup ?? [];
  const paths = [...operands.slice(groups.length > 0 && operands[0] === "v4" ? 1 : 0), ...groups];
  const chosen = Object.fromEntries(GROUP_KINDS.map((kind) => [kind, flags[kind] ?? flags[`${kind}ComponentGroup`]]));
  const { host, port, allowHost, followLinksInto, sequence } = flags;
  return {
    paths,
    host,
    port,
    allowHost,
    followLinksInto,
    sequence,
    addOns: addOnPaths(flags),
    options: openOptionsOf({ ...flags, ...chosen }),
  };
}

/** Found from the running script, which npm reaches through a link. */
function builtApp(): string {
  const folder = join(dirname(realpathSync(process.argv[1])), "../dist");
  if (!existsSync(join(folder, "index.html"))) throw new Error(`The app is not in ${folder}. Run "npm run build".`);
  return folder;
}

async function run(operands: string[], flags: ServeFlags): Promise<void> {
  const { link, port } = await serve({ ...requestOf(operands, flags), appFolder: builtApp(), warn: printMessage });
  printMessage(
    isLoopback(flags.host)
      ? `Serving read-only; Ctrl+C stops. From another machine, first run: ssh -L ${port}:localhost:${port} THIS_MACHINE`
      : "Serving read-only, without a password, to everybody who can reach this machine; Ctrl+C stops.",
  );
  process.stdout.write(`${link}\n`);
}

export function addServeCommands(program: Command): void {
  const command = program
    .command("serve", { isDefault: true })
    .description("serve the viewer and the paths, and print a link (the default command)")
    .argument("[path...]", "folders, files or URLs")
    .option("--host <address>", "the address to listen on", parseHost, "127.0.0.1")
    .option("--port <number>", "the port to listen on; 0 takes any free one", parsePort, 8080)
    .option("--allow-host <name>", "another name that this server is reached by; may be repeated", collect)
    .option("--follow-links-into <folder>", "serve what links point to in this folder; may be repeated", collect)
    .option("--component-group <path>", "NVIDIA's spelling of PATH, after the word v4; may be repeated", collect);
  for (const kind of GROUP_KINDS) command.addOption(new Option(`--${kind}-component-group <name>`).hideHelp());
  addInputOptions(command).action(run);
}
