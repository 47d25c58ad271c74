/** Rows of float32, as a headerless `.bin` scan holds them. */
export function floatRows(...rows: number[][]) {
  return new Uint8Array(Float32Array.from(rows.flat()).buffer);
}

/** A black PGM image. Readers go by content, so it serves under any image's name. */
export function greyImage(width: number, height: number) {
  return Buffer.concat([Buffer.from(`P5\n${width} ${height}\n255\n`), Buffer.alloc(width * height)]);
}
