import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Locator } from "@playwright/test";
import { writeFolder } from "../../src/testing/referenceData";
import { expect, runCli } from "./fixtures";
import { control } from "./viewer";

/** Runs `rigscope export` with these arguments, which must succeed, and returns the file. */
export async function exported(name: string, args: string[]) {
  const out = join(writeFolder(), name);
  const { code, stdout, stderr } = await runCli(["export", ...args, "--out", out]);
  expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: "" });
  return readFileSync(out);
}

/** Sets a dialog's controls, by their labels. */
export async function fillIn(dialog: Locator, answers: Record<string, string | number | boolean>) {
  for (const [label, answer] of Object.entries(answers)) {
    const field = control(dialog, label);
    if (typeof answer === "boolean") await field.setChecked(answer);
    else if (typeof answer === "number") await field.fill(`${answer}`);
    else await field.selectOption(answer);
  }
}

/** A table of numbers, as one object per row. */
export function readCsv(file: Buffer): Record<string, number>[] {
  const [header, ...lines] = file.toString().trimEnd().split("\n");
  const names = header.split(",");
  return lines.map((line) => Object.fromEntries(line.split(",").map((cell, at) => [names[at], Number(cell)])));
}

const NPY_ARRAYS = {
  "|u1": Uint8Array,
  "<u2": Uint16Array,
  "<u4": Uint32Array,
  "<i4": Int32Array,
  "<f4": Float32Array,
};

/** Follows NumPy's description of version 1.0, and shares no code with the project's own reader. */
export function readNpy(file: Buffer) {
  expect(file.toString("latin1", 0, 8)).toBe("\x93NUMPY\x01\x00");
  const start = 10 + file.readUInt16LE(8);
  expect(start % 64).toBe(0);
  const header = /^\{'descr': '(.+)', 'fortran_order': False, 'shape': \((.+)\), \} *\n$/;
  const [, descr, shape] = header.exec(file.toString("latin1", 10, start)) ?? [];
  const values = new NPY_ARRAYS[descr as keyof typeof NPY_ARRAYS](new Uint8Array(file.subarray(start)).buffer);
  return { shape: shape.split(",").map(Number), values: [...values] };
}
