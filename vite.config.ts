import { readFile } from "node:fs/promises";
import react from "@vitejs/plugin-react";
import { defineConfig, type Plugin, type ViteUserConfig } from "vitest/config";

/** Scripts come from the build alone. Connections are open, because a recording may lie on any host. */
const POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self' blob:",
  "img-src 'self' blob: data:",
  "connect-src * blob: data:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** In the page and not in a header, so that it holds on any static host. The dev server needs inline scripts. */
const contentSecurityPolicy: Plugin = {
  name: "content-security-policy",
  apply: "build",
  transformIndexHtml: () => [{ tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } }],
};

/** `import bytes from "./kernel.as.ts?wasm"` compiles AssemblyScript. The bytes are inlined, for workers and Node alike. */
const assemblyScript = (): Plugin => ({
  name: "assemblyscript",
  enforce: "pre",
  async load(id): Promise<string | undefined> {
    if (!id.endsWith(".as.ts?wasm")) return undefined;
    const { compileString } = await import("assemblyscript/asc");
    const source = await readFile(id.replace("?wasm", ""), "utf8");
    const { binary, stderr } = await compileString(source, { optimizeLevel: 3, runtime: "stub", enable: ["simd"] });
    if (!binary) throw new Error(`${id}: ${stderr}`);
    return `export default new Uint8Array([${binary}]);`;
  },
});

const isShell = (id: string): boolean => !/main\.tsx$|\.html$|react-dom/.test(id);

const app: ViteUserConfig = {
  base: "./",
  plugins: [react(), contentSecurityPolicy, assemblyScript()],
  worker: { format: "es", plugins: () => [assemblyScript()] },
  // A library that the dev server finds only when a worker asks for it may reload the page, and lose a dropped folder.
  optimizeDeps: { entries: ["index.html", "workers/worker.ts"] },
  build: {
    target: "es2022",
    chunkSizeWarningLimit: 1200,
    // React makes errors as it loads. For their stacks V8 may parse the entry again, so that is kept small.
    rolldownOptions: { output: { codeSplitting: { groups: [{ name: "shell", test: isShell, tags: ["$initial"] }] } } },
  },
  test: {
    include: ["{src,workers,e2e}/**/*.test.ts"],
    setupFiles: ["src/testing/reuseBuffers.ts"],
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};

/** `vite build --ssr` bundles the command with its libraries, so an installed package needs no others. */
const command: ViteUserConfig = {
  publicDir: false,
  plugins: [assemblyScript()],
  ssr: { noExternal: true },
  build: {
    outDir: "dist-cli",
    target: "node20",
    rolldownOptions: { input: { rigscope: "src/cli/main.ts" } },
  },
};

/** pngjs needs Node's zlib and streams; its browser build brings its own. */
const browserLibraries: ViteUserConfig = { resolve: { alias: [{ find: /^pngjs$/, replacement: "pngjs/browser.js" }] } };

export default defineConfig(({ isSsrBuild, mode }) => {
  if (isSsrBuild) return command;
  return mode === "test" ? app : { ...app, ...browserLibraries };
});
