// Fields as the types that they should have, in any encoding. A missing one is zero or empty, as in Protobuf.

import { type Pose, poseFromQuaternion, type Quaternion, type Vec3 } from "../../../geometry/pose";
import type { Message } from "./schema";

const EMPTY: Message = Object.create(null);

export function partOf(value: unknown, ...path: string[]): Message {
  const part = typeof value === "object" && value !== null ? (value as Message) : EMPTY;
  return path.length === 0 ? part : partOf(part[path[0]], ...path.slice(1));
}

export function partsOf(value: unknown): Message[] {
  return Array.isArray(value) ? value.map((item) => partOf(item)) : [];
}

/** JSON has no NaN, and writes null for it. */
export function numberOf(value: unknown): number {
  if (value === undefined) return 0;
  return typeof value === "object" ? Number.NaN : Number(value);
}

export function numbersOf(value: unknown): number[] {
  return Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as ArrayLike<unknown>, numberOf) : [];
}

export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

/** JSON writes bytes in base64. */
export function bytesOf(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value !== "string") return Uint8Array.from(numbersOf(value));
  const text = atob(value);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** A time or a duration, in whole microseconds. */
export function microsecondsOf(value: unknown): number {
  const { sec, secs, seconds, nsec, nsecs, nanosec, nanos } = partOf(value);
  const timeUs =
    numberOf(sec ?? secs ?? seconds) * 1e6 + Math.floor(numberOf(nsec ?? nsecs ?? nanosec ?? nanos) / 1000);
  if (!Number.isSafeInteger(timeUs)) throw new Error("its time is not a possible one");
  return timeUs;
}

export function stampUsOf({ header, timestamp }: Message): number {
  return microsecondsOf(header ? partOf(header).stamp : timestamp);
}

/** ROS 1 allows a slash in front, which means nothing. */
export function frameNameOf(value: unknown): string {
  return textOf(value).replace(/^\//, "");
}

export function frameOf(message: Message): string {
  return frameNameOf(partOf(message.header ?? message).frame_id);
}

export function vectorOf(value: unknown): Vec3 {
  const { x, y, z } = partOf(value);
  return [numberOf(x), numberOf(y), numberOf(z)];
}

export function rotationOf(value: unknown): Quaternion {
  return [...vectorOf(value), numberOf(partOf(value).w)];
}

/** A rotation that was left at zero is none, as RViz takes it. */
export function poseOf(value: unknown): Pose {
  const { position, orientation } = partOf(value);
  const rotation = rotationOf(orientation);
  return poseFromQuaternion(rotation.every((part) => part === 0) ? [0, 0, 0, 1] : rotation, vectorOf(position));
}
