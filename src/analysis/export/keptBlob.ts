/** A browser that has no room for a blob still returns one of the right size. Only reading it shows the loss. */
export async function keptBlob(parts: BlobPart[], type?: string): Promise<Blob> {
  const blob = new Blob(parts, { type });
  try {
    await blob.slice(-1).arrayBuffer();
  } catch {
    throw new Error(
      'The browser has no room for a file this large; a private window has the least. Export fewer frames, or use "rigscope export".',
    );
  }
  return blob;
}
