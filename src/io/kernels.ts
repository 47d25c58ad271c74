const PAGE_BYTES = 1 << 16;

/**
 * For the WebAssembly of a `*.as.ts` file. The result gives its exports, compiled on first use, with a memory of at
 * least `bytes`. Views of that memory last until it grows.
 */
export function kernelsOf<T extends { memory: WebAssembly.Memory }>(
  code: Uint8Array<ArrayBuffer>,
): (bytes: number) => T {
  let kernels: T | undefined;
  return (bytes) => {
    kernels ??= new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as T;
    const lacking = bytes - kernels.memory.buffer.byteLength;
    if (lacking > 0) kernels.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return kernels;
  };
}
