import { nameOf } from "../../frames/stored";
import { messageOf } from "../../io/errors";
import { type FileRef, fileSize, readChunks } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";
import type { CheckContext } from "./checkContext";
import { type Finding, skipped } from "./finding";
import { counted, listed } from "./wording";

const check = "checksums";

export async function checkChecksums(context: CheckContext, wanted: boolean): Promise<Finding[]> {
  const { checksums } = context.recording;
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
      const actual = await digestOf(context, stored, (share) => (at + share) / checksums.length);
      const message = `${stored.path} has the MD5 ${actual}, and the manifest says ${md5}. Likely cause: a damaged download, or a file changed after the manifest was written.`;
      if (actual === md5.toLowerCase()) matching++;
      else findings.push({ check, status: "fail", message });
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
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

async function digestOf(context: CheckContext, file: FileRef, overall: (share: number) => number): Promise<string> {
  const total = await fileSize(file, context.signal);
  // Web Crypto has neither MD5 nor streaming, and manifests list files of gigabytes.
  const [{ md5 }, { bytesToHex }] = await Promise.all([
    import("@noble/hashes/legacy.js"),
    import("@noble/hashes/utils.js"),
  ]);
  const digest = md5.create();
  let read = 0;
  for await (const chunk of readChunks(file, context.signal)) {
    context.progress(`Checksum of ${file.path}`, overall(read / total));
    digest.update(chunk);
    read += chunk.length;
    await context.checkpoint();
  }
  return bytesToHex(digest.digest());
}
