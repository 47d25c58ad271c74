import { nameOf } from "../../frames/stored";
import { messageOf } from "../../io/errors";
import { type FileRef, fileSize, readChunks } from "../../io/file";
import { type Finding, skipped } from "./finding";
import type { Inspection } from "./inspection";
import { Md5 } from "./md5";
import { counted, listed } from "./wording";

const check = "checksums";

export async function checkChecksums(inspection: Inspection, wanted: boolean): Promise<Finding[]> {
  const { checksums } = inspection.recording;
  if (checksums.length === 0) return [skipped(check, "The dataset states no checksums.")];
  if (!wanted) return [skipped(check, "Not asked for: it reads every file in full.")];
  const findings: Finding[] = [];
  const notFiles: string[] = [];
  let matching = 0;
  for (const [at, { md5, stored }] of checksums.entries()) {
    if ("spec" in stored) {
      notFiles.push(nameOf(stored));
      continue;
    }
    try {
      const actual = await digestOf(inspection, stored, (share) => (at + share) / checksums.length);
      const message = `${stored.path} has the MD5 ${actual}, and the manifest says ${md5}. Likely cause: a damaged download, or a file changed after the manifest was written.`;
      if (actual === md5.toLowerCase()) matching++;
      else findings.push({ check, status: "fail", message });
    } catch (error) {
      inspection.signal?.throwIfAborted();
      findings.push({ check, status: "fail", message: `A file cannot be read to its end: ${messageOf(error)}` });
    }
  }
  if (matching > 0) {
    findings.push({
      check,
      status: "pass",
      message: `${counted(matching, "file has", "files have")} the manifest's MD5.`,
    });
  }
  if (notFiles.length > 0) findings.push(skipped(check, `Not single files: ${listed(notFiles)}.`));
  return findings;
}

async function digestOf(inspection: Inspection, file: FileRef, overall: (share: number) => number): Promise<string> {
  const total = await fileSize(file, inspection.signal);
  const digest = new Md5();
  let read = 0;
  for await (const chunk of readChunks(file, inspection.signal)) {
    inspection.progress(`Checksum of ${file.path}`, overall(read / total));
    digest.update(chunk);
    read += chunk.length;
    await inspection.breathe();
  }
  return digest.finish();
}
