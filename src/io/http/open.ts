import { baseName, type FileRef } from "../file";
import { Folder } from "../folder";

export interface RemoteAccess {
  /** For gated Hugging Face datasets. It goes to that origin only, and never into a link, storage or a log. */
  token?: string;
  signal?: AbortSignal;
}

/** The folder that an absolute URL stands for. A file gives a folder that lists it alone and can reach its siblings. */
export async function openUrl(url: string, _access: RemoteAccess = {}): Promise<Folder> {
  const at = (address: string): FileRef => ({
    path: decodeURIComponent(baseName(new URL(address).pathname)),
    source: { kind: "remote", remote: { url: address } },
  });
  return new Folder("", {
    list: async () => ({ files: [at(url)], folders: [] }),
    locate: (path) => at(new URL(path.split("/").map(encodeURIComponent).join("/"), url).href),
    partial: true,
  });
}
