import react from "@vitejs/plugin-react";
import { defineConfig, type ViteUserConfig } from "vitest/config";

const app: ViteUserConfig = {
  base: "./",
  plugins: [react()],
  worker: { format: "es" },
  build: { target: "es2022", chunkSizeWarningLimit: 800 },
  test: { include: ["src/**/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000 },
};

/** `vite build --ssr` bundles the command with its libraries, so an installed package needs no others. */
const command: ViteUserConfig = {
  publicDir: false,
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
