import { imageHeader, readImageHeader } from "../../codecs/images/imageHeader";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import { angleBetween, identityPose, type Pose } from "../../geometry/pose";
import { byteCache } from "../../io/cache";
import { messageOf } from "../../io/errors";
import { onDamage } from "../../io/passing";
import type { Sensor } from "../../recording/model";
import type { Stored } from "../../recording/payload";
import type { ImageSize } from "../common/imageSize";
import { loadDecoder } from "../registry";
import type { Questions } from "./questions";
import { withPixelCentre } from "./rigFile/lens";
import { lensAt } from "./rigFile/write";
import type { LensStatement } from "./statements";

const IMAGES_TRIED = 4;

async function sizeOf(stored: Stored, signal?: AbortSignal): Promise<ImageSize | undefined> {
  if (!("decoder" in stored)) return readImageHeader(stored, signal);
  const decoder = await loadDecoder(stored.decoder);
  const context = { signal, cache: byteCache(0) };
  const bytes = await decoder.imageBytes?.(stored.spec, context);
  return bytes ? imageHeader(bytes) : decoder.pixels?.(stored.spec, context);
}

async function imageSizeOf(sensor: Sensor, signal?: AbortSignal): Promise<ImageSize | undefined> {
  let size: ImageSize | undefined = lensAt(sensor, 0) ?? (sensor.kind === "camera" ? sensor.video : undefined);
  for (const { stored } of sensor.frames.slice(0, IMAGES_TRIED))
    size ??= await sizeOf(stored, signal).catch(onDamage(undefined, signal));
  return size && { width: size.width, height: size.height };
}

function scaled(lens: LensSpec, size: ImageSize): LensSpec {
  if (!("fx" in lens)) return lens;
  const [across, down] = [size.width / lens.width, size.height / lens.height];
  const { fx, fy, cx, cy } = withPixelCentre(lens, 0.5);
  const skew = "skew" in lens && lens.skew ? { skew: lens.skew * across } : {};
  const resized = { ...lens, ...size, ...skew, fx: fx * across, fy: fy * down, cx: cx * across, cy: cy * down };
  return withPixelCentre({ ...resized, pixelCentre: 0.5 }, lens.pixelCentre);
}

/** A lens for images of another size: they were resized, or the stated size is wrong. The principal point tells which. */
function fitted(
  make: LensStatement["lens"],
  stated: ImageSize,
  size: ImageSize,
  id: string,
  questions: Questions,
): LensSpec {
  const [asStated, resized] = [make(size), scaled(make(stated), size)];
  const offCentre = (lens: LensSpec): number =>
    "cx" in lens ? Math.hypot(lens.cx / size.width - 0.5, lens.cy / size.height - 0.5) : 0;
  const sameShape = Math.abs((stated.width * size.height) / (stated.height * size.width) - 1) < 0.01;
  const scales = sameShape
    ? offCentre(resized) <= offCentre(asStated)
    : offCentre(asStated) > 0.15 && offCentre(resized) < 0.08;
  const sizes = `The file is for ${stated.width} x ${stated.height} pixels, but the images have ${size.width} x ${size.height}.`;
  const chosen = questions.ask({
    key: `size.${id}`,
    label: `The lens's size (${id})`,
    value: scales ? "scaled" : "unscaled",
    options: ["scaled", "unscaled"],
    reason: `${sizes} ${scales ? "They look resized, so the lens is scaled to them" : "The stated size is taken to be wrong, and the lens is used as it is"}.`,
  });
  return chosen === "scaled" ? resized : asStated;
}

export interface FittedLens {
  lens: LensSpec;
  /** Set where the images are rectified, and mounts are stated for the raw camera. */
  rectifiedFromRaw?: Pose;
}

function chooseForm(
  statement: LensStatement,
  id: string,
  size: ImageSize,
  questions: Questions,
): [LensStatement["lens"], Pose?] {
  const { rectified, asFisheye, lens } = statement;
  const numbersOf = (spec: LensSpec): string => String(Object.values(spec).flat().filter(Boolean));
  const turns = rectified && angleBetween(rectified.rectifiedFromRaw, identityPose()) > 1e-9;
  if (rectified && (turns || numbersOf(rectified.lens(size)) !== numbersOf(lens(size)))) {
    const isRectified = /(^|[^a-z])rect|undist/i.test(id);
    const chosen = questions.ask({
      key: `images.${id}`,
      label: `The images of ${id}`,
      value: isRectified ? "rectified" : "raw",
      options: ["raw", "rectified", ...(turns ? ["rectified-with-mount"] : [])],
      reason: `The file describes both raw and rectified images. The camera's name ${isRectified ? "says" : "does not say"} that these are rectified.${turns ? " Choose rectified-with-mount if the mount was measured on rectified images too." : ""}`,
    });
    if (chosen !== "raw")
      return [rectified.lens, chosen === "rectified" && turns ? rectified.rectifiedFromRaw : undefined];
  }
  if (!asFisheye) return [lens];
  const isFisheye = /fish/i.test(id);
  const chosen = questions.ask({
    key: `model.${id}`,
    label: `The lens of ${id}`,
    value: isFisheye ? "fisheye" : "pinhole",
    options: ["pinhole", "fisheye"],
    reason: `Four terms of distortion fit both of OpenCV's lenses. ${isFisheye ? "The camera's name says fisheye" : "The pinhole is the more common"}.`,
  });
  return [chosen === "fisheye" ? asFisheye : lens];
}

/** A stated lens for a sensor's images, in the pixel convention that the recording has for them. */
export async function fitLens(
  statement: LensStatement,
  sensor: Sensor,
  questions: Questions,
  signal?: AbortSignal,
): Promise<FittedLens> {
  const { id } = sensor;
  if (sensor.kind !== "camera" && !sensor.depth) throw new Error(`it gives ${id} a lens, but that is a ${sensor.kind}`);
  const images = await imageSizeOf(sensor, signal);
  const stated = statement.size ?? images;
  if (!stated) throw new Error(`it does not say how large the images of ${id} are, and none of them can be read`);
  const [make, rectifiedFromRaw] = chooseForm(statement, id, stated, questions);
  const differs = images && (images.width !== stated.width || images.height !== stated.height);
  const lens = differs && "fx" in make(stated) ? fitted(make, stated, images, id, questions) : make(stated);
  try {
    lensOf(lens);
  } catch (error) {
    throw new Error(`the lens of ${id} cannot be used: ${messageOf(error)}`);
  }
  return { lens: withPixelCentre(lens, lensAt(sensor, 0)?.pixelCentre ?? lens.pixelCentre), rectifiedFromRaw };
}
