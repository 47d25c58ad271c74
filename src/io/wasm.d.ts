/** The build compiles such a file with AssemblyScript, and gives its WebAssembly. */
declare module "*.as.ts?wasm" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}
