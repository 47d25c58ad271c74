import { InvalidArgumentError } from "commander";
import type { Catalogue, FoundSequence } from "../formats/discover";
import { printMessage } from "./terminal";

export interface Shard {
  index: number;
  count: number;
}

/** Schedulers count from 0 or from 1. With 0/N the same shard as N/N, both cover every sequence once. */
export function parseShard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (!(count >= 1 && index <= count)) throw new InvalidArgumentError("Write it as I/N, with I from 1 to N.");
  return { index: (index + count - 1) % count, count };
}

/** The sequences that a command goes through. Without `--sequence` there may be `many`. */
export function sequencesOfShard(
  catalogue: Catalogue,
  { sequence, shard = { index: 0, count: 1 } }: { sequence?: string; shard?: Shard },
): { many: boolean; mine: FoundSequence[] } {
  const many = sequence === undefined && catalogue.sequences.length > 1;
  const candidates = many ? catalogue.sequences : catalogue.sequences.slice(0, 1);
  const mine = candidates.filter((_, at) => at % shard.count === shard.index);
  if (mine.length === 0) printMessage("This shard has no sequences.");
  return { many, mine };
}
