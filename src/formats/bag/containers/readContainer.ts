import { describeFailedDownload } from "../../../io/failedDownloads";
import { blobFile, type FileRef, readRange } from "../../../io/file";
import { readChunked } from "./chunked";
import type { Scan } from "./container";
import { readDb3 } from "./db3";
import { ROS1 } from "./ros1";

/** Reads one file of a bag, whatever its name says that it is. */
export async function readContainer(file: FileRef, scan: Scan, isUnpacked = false): Promise<void> {
  const start = await readRange(file, 0, 512, scan.signal);
  const magic = String.fromCharCode(...start.subarray(0, 16));
  if (magic.startsWith("\x89MCAP0\r\n")) return readChunked(file, new (await import("./mcap")).Mcap(), scan);
  if (magic.startsWith("#ROSBAG V2.0\n")) return readChunked(file, ROS1, scan);
  if (magic === "SQLite format 3\0") return readDb3(file, scan);
  if (magic.startsWith("#ROS")) throw new Error("it is a ROS bag of an old version; convert it with `rosbag fix`");
  if (isUnpacked || !magic.startsWith("\x28\xb5\x2f\xfd"))
    throw new Error(describeFailedDownload(start) ?? "it is not an MCAP file, a ROS 1 bag or an SQLite database");

  const { unpackZstdFile } = await import("../../../codecs/compression/zstd");
  const { blob, whole } = await unpackZstdFile(file, (done) => scan.progress(done / 2), scan.signal);
  if (!whole) scan.damage("its zstd data is corrupt or cut short, so messages may be missing");
  const progress = (done: number): Promise<void> => scan.progress((1 + done) / 2);
  return readContainer(blobFile(file.path, blob), { ...scan, progress }, true);
}
