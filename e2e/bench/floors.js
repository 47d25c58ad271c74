// Runs in a page of its own: the least that any viewer must do for a clip, with nothing of Rigscope in it.
import { decode } from "cbor-x/decode";
import Blosc from "numcodecs/blosc";
import xz from "xz-decompress";
import { openMcap } from "./mcapBaseline.js";

const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());

async function unpack(bytes) {
  return decode(await bytesOf(new Response(new xz.XzReadableStream(new Blob([bytes]).stream()))));
}

async function openStore(file) {
  const trailer = new DataView((await bytesOf(file.slice(-512))).buffer);
  const start = Number(trailer.getBigUint64(8, true));
  const index = await bytesOf(file.slice(start, start + trailer.getUint32(16, true)));
  const { items, offset_datas: offsets, sizes } = await unpack(index);
  const read = (key) => {
    const at = items.indexOf(key);
    return bytesOf(file.slice(Number(offsets[at]), Number(offsets[at]) + Number(sizes[at])));
  };
  return { keys: items, read, packed: [index, await read(".zmetadata.cbor.xz")] };
}

async function timed(step) {
  const startMs = performance.now();
  await step();
  return performance.now() - startMs;
}

const VERTEX = `#version 300 es
uniform float aspect;
in vec3 position;
out float shade;
void main() {
  // From behind and above the sensor, as the app's first view is.
  vec3 from = position - vec3(-20.0, 0.0, 9.0);
  vec3 seen = vec3(-from.y, 0.41 * from.x + 0.912 * from.z, 0.912 * from.x - 0.41 * from.z);
  gl_Position = vec4(2.14 * seen.x / aspect, 2.14 * seen.y, seen.z - 0.2, seen.z);
  gl_PointSize = 1.0;
  shade = fract(position.z);
}`;
const FRAGMENT = `#version 300 es
precision mediump float;
in float shade;
out vec4 colour;
void main() { colour = vec4(vec3(shade), 1.0); }`;

function drawer(positions, width, height) {
  const canvas = document.body.appendChild(Object.assign(document.createElement("canvas"), { width, height }));
  const gl = canvas.getContext("webgl2", { antialias: false, alpha: false });
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, FRAGMENT],
  ]) {
    const shader = gl.createShader(type);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  // biome-ignore lint/correctness/useHookAtTopLevel: this is WebGL's, not a React hook
  gl.useProgram(program);
  gl.uniform1f(gl.getUniformLocation(program, "aspect"), width / height);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, positions, gl.STATIC_DRAW);
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.enable(gl.DEPTH_TEST);
  return () => {
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArrays(gl.POINTS, 0, positions.length / 3);
    // Reading a pixel waits for the drawing.
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  };
}

async function decodeJpeg(data, tileWidth, aspect) {
  const decoder = new ImageDecoder({
    data,
    type: "image/jpeg",
    desiredWidth: tileWidth,
    desiredHeight: Math.ceil(tileWidth / aspect),
  });
  (await decoder.decode()).image.close();
  decoder.close();
}

async function bagFloors(file, { width, height, tileWidth }) {
  const readMoment = await openMcap(file);
  const { positions, jpegs } = await readMoment();
  const picture = await createImageBitmap(new Blob([jpegs[0]]));
  const draw = drawer(positions, width, height);
  const decode = async () => {
    for (const bytes of (await readMoment()).jpegs) await decodeJpeg(bytes, tileWidth, picture.width / picture.height);
  };
  window.floors = { decode: () => timed(decode), draw: () => timed(draw) };
  for (const floor of Object.values(window.floors)) await floor();
}

/** Gives `window.floors` one function for each floor, which runs it once and returns the milliseconds. */
window.prepareFloors = async ({ width, height, tileWidth }) => {
  const picked = [...document.querySelector("input").files];
  const bag = picked.find(({ name }) => name === "bench_0.mcap");
  if (bag) return bagFloors(bag, { width, height, tileWidth });
  const files = picked.filter(({ name }) => name.endsWith(".itar"));
  const stores = await Promise.all(files.map(openStore));
  const lidar = stores.find(({ keys }) => keys.some((key) => key.startsWith("lidars/")));
  const frame = lidar.keys.find((key) => /^lidars\/.*\/direction\/0\.0$/.test(key)).replace(/ray_bundle\/.*/, "");
  const names = [
    "ray_bundle/direction/0.0",
    "ray_bundle_returns/distance_m/0.0",
    "ray_bundle/timestamp_us/0",
    "ray_bundle_returns/intensity/0.0",
  ];
  const arrays = await Promise.all(names.map((name) => lidar.read(frame + name)));
  const firstImages = stores.flatMap(({ keys, read }) =>
    keys
      .filter((key) => /^cameras\/.*\/image\/0$/.test(key))
      .slice(0, 1)
      .map(read),
  );
  const jpegs = await Promise.all(firstImages);
  const { width: imageWidth, height: imageHeight } = await createImageBitmap(new Blob([jpegs[0]]));

  const blosc = Blosc.fromConfig({ id: "blosc" });
  const [directions, distances] = [
    new Float32Array((await blosc.decode(arrays[0])).buffer),
    new Float32Array((await blosc.decode(arrays[1])).buffer),
  ];
  const draw = drawer(
    directions.map((part, at) => part * distances[Math.floor(at / 3)]),
    width,
    height,
  );
  window.floors = {
    index: () =>
      timed(async () => {
        for (const bytes of stores.flatMap(({ packed }) => packed)) await unpack(bytes);
      }),
    decode: () =>
      timed(async () => {
        for (const bytes of arrays) await blosc.decode(bytes);
        for (const bytes of jpegs) await decodeJpeg(bytes, tileWidth, imageWidth / imageHeight);
      }),
    draw: () => timed(draw),
  };
  for (const floor of Object.values(window.floors)) await floor();
};
