import { InputError } from "../errors";

export interface RemoteFile {
  url: string;
}

async function request(remote: RemoteFile, init: RequestInit): Promise<Response> {
  // Ranges on one URL queue behind the browser's cache unless it is bypassed.
  const response = await fetch(remote.url, { ...init, cache: "no-store" });
  if (!response.ok) throw new InputError(remote.url, `the server answered ${response.status}`);
  return response;
}

export async function remoteSize(remote: RemoteFile, signal?: AbortSignal): Promise<number> {
  return Number((await request(remote, { method: "HEAD", signal })).headers.get("Content-Length"));
}

export async function readRemote(
  remote: RemoteFile,
  offset: number,
  length: number | undefined,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  const end = length === undefined ? undefined : offset + length;
  const whole = offset === 0 && end === undefined;
  const headers = whole ? undefined : { Range: `bytes=${offset}-${end === undefined ? "" : end - 1}` };
  const response = await request(remote, { headers, signal });
  const bytes = new Uint8Array(await response.arrayBuffer());
  return response.status === 206 ? bytes : bytes.subarray(offset, end);
}
