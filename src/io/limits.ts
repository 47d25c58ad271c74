/** Well above what people bring. A header that claims more is refused before anything is allocated. */
export const LIMITS = {
  pointsPerFrame: 100_000_000,
  pixelsPerImage: 200_000_000,
  decompressedBytes: 2_000_000_000,
  folderDepth: 32,
  files: 5_000_000,
  archives: 500,
  archiveDepth: 2,
  /** What all the .tgz files of one opening may unpack to. */
  unpackedBytes: 4_000_000_000,
  /** The largest file that is fetched whole from a server that ignores ranges. */
  bytesWithoutRanges: 64_000_000,
} as const;

const NOUNS: Record<keyof typeof LIMITS, string> = {
  pointsPerFrame: "points",
  pixelsPerImage: "pixels",
  decompressedBytes: "bytes of data",
  folderDepth: "levels of folders",
  files: "files",
  archives: "archives",
  archiveDepth: "levels of archives",
  unpackedBytes: "bytes of unpacked data",
  bytesWithoutRanges: "bytes",
};

export function checkLimit(limit: keyof typeof LIMITS, claimed: number): void {
  if (!Number.isInteger(claimed) || claimed < 0)
    throw new Error(`${claimed} is not a possible number of ${NOUNS[limit]}`);
  if (claimed > LIMITS[limit]) {
    const count = (value: number): string => value.toLocaleString("en-US");
    throw new Error(`it claims ${count(claimed)} ${NOUNS[limit]}, and the limit is ${count(LIMITS[limit])}`);
  }
}
