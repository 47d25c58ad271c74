export type Rgb = [number, number, number];

function fromHue(hue: number, saturation: number, value: number): Rgb {
  const channel = (turn: number): number => {
    const k = (turn + hue * 6) % 6;
    return value * (1 - saturation * Math.max(0, Math.min(k, 4 - k, 1)));
  };
  return [channel(5), channel(3), channel(1)];
}

function through(...stops: number[]): (share: number) => Rgb {
  return (share) => {
    const place = share * (stops.length - 1);
    const from = Math.min(stops.length - 2, Math.floor(place));
    const channel = (shift: number): number => {
      const [a, b] = [(stops[from] >> shift) & 255, (stops[from + 1] >> shift) & 255];
      return (a + (b - a) * (place - from)) / 255;
    };
    return [channel(16), channel(8), channel(0)];
  };
}

/** The `ground` map starts with this many greys for the ground's intensity. The rest is height above the ground. */
export const GROUND_ENTRIES = 64;
const GROUND = through(0x4c5668, 0x667288, 0x8d99ae, 0xffffff);
const ABOVE_GROUND = through(0x17bdb8, 0x35e2b4, 0x7cf090, 0xc4f578, 0xfdf6b2);

const RAMPS = {
  // Jet without its dark ends, which are lost on a road and on the stage.
  jet: (share: number): Rgb => [3, 2, 1].map((peak) => 1.5 - Math.abs(0.85 + 2.3 * share - peak)) as Rgb,
  // biome-ignore format: seventeen even samples of Google's Turbo
  turbo: through(
    0x30123b, 0x4040a2, 0x466be3, 0x4294ff, 0x28bceb, 0x18ddc2, 0x32f298, 0x6dfe62, 0xa4fc3c,
    0xcdec34, 0xeecf3a, 0xfdac34, 0xfb7e21, 0xeb500e, 0xd02f05, 0xa91601, 0x7a0403,
  ),
  // It starts above black, so that weak returns still show on the dark stage.
  intensity: through(0x3a4f78, 0x5c8cc8, 0xa5cdee, 0xfff6d8),
  diverging: through(0x3d8bff, 0xe8e8e8, 0xff4d3d),
  ground: (share: number): Rgb => {
    const entry = Math.round(share * 255);
    return entry < GROUND_ENTRIES
      ? GROUND(entry / (GROUND_ENTRIES - 1))
      : ABOVE_GROUND((entry - GROUND_ENTRIES) / (255 - GROUND_ENTRIES));
  },
  // Golden-ratio hues keep neighbouring ids far apart.
  palette: (share: number): Rgb => {
    const id = Math.round(share * 255);
    return id === 0
      ? [0.42, 0.44, 0.48]
      : fromHue((id * 0.618034 + 0.9) % 1, [0.66, 0.46, 0.56][id % 3], id % 2 ? 1 : 0.88);
  },
};

/** The name of the field that holds what the cameras see at each point. */
export const CAMERA_COLOURS = "camera_rgb";

export type ColourMap = keyof typeof RAMPS;
export const COLOUR_MAPS = Object.keys(RAMPS) as ColourMap[];

/** 256 RGBA entries for each map. The shader, the overlays and the legends all read this one table. */
export const COLOUR_TABLE = new Uint8ClampedArray(1024 * COLOUR_MAPS.length).fill(255);
for (let entry = 0; entry < 256 * COLOUR_MAPS.length; entry++) {
  const colour = RAMPS[COLOUR_MAPS[entry >> 8]]((entry & 255) / 255);
  for (let channel = 0; channel < 3; channel++) COLOUR_TABLE[4 * entry + channel] = colour[channel] * 255;
}

/** A map's entries as whole pixels. */
export function pixelsOf(map: ColourMap): Uint32Array {
  return new Uint32Array(COLOUR_TABLE.buffer, COLOUR_MAPS.indexOf(map) * 1024, 256);
}

export function colourAt(map: ColourMap, entry: number): Rgb {
  const at = COLOUR_MAPS.indexOf(map) * 1024 + (entry & 255) * 4;
  return [COLOUR_TABLE[at], COLOUR_TABLE[at + 1], COLOUR_TABLE[at + 2]];
}

/** The table entry for a share of a map's span, clamped to it. */
export function entryOf(share: number): number {
  return share > 0 ? (share < 1 ? (share * 256) | 0 : 255) : 0;
}

/** An opaque pixel for a little-endian view of RGBA bytes. */
export function packPixel(red: number, green: number, blue: number): number {
  return ((255 << 24) | (blue << 16) | (green << 8) | red) >>> 0;
}

export function hueColour(hue: number, saturation: number): Rgb {
  return fromHue(hue, saturation, 1).map((channel) => Math.round(channel * 255)) as Rgb;
}

export function cssColour([red, green, blue]: Rgb): string {
  return `rgb(${red} ${green} ${blue})`;
}

/** For what is inferred and not stated. */
export function dimmed(colour: Rgb): Rgb {
  return colour.map((level) => Math.round(0.6 * level)) as Rgb;
}
