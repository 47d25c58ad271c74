/** Says what a file is when it is one of the things that failed downloads leave in place of data. */
export function describeFailedDownload(bytes: Uint8Array): string | undefined {
  if (bytes.length === 0) return "the file is empty";
  const head = new TextDecoder().decode(bytes.subarray(0, 200)).trimStart().toLowerCase();
  if (head.startsWith("version https://git-lfs")) return "it is a Git LFS pointer, not the data; run `git lfs pull`";
  if (/^<(!doctype html|html|head|body)\b/.test(head))
    return "it is an HTML page saved in place of the data; download it again";
  if (/^(<\?xml[^>]*>\s*)?<error>/.test(head))
    return "it is a server's error message saved in place of the data; download it again";
  return undefined;
}

export function refuseFailedDownload(bytes: Uint8Array): void {
  const cause = describeFailedDownload(bytes);
  if (cause) throw new Error(cause);
}
