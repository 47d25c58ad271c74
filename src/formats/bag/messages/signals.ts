import type { Message } from "../encodings/schema";
import { numberOf, numbersOf, partOf, vectorOf } from "../encodings/values";

/** One plot that a kind of message gives. */
export interface Quantity {
  name: string;
  unit: string;
  channels: string[];
  /** Undefined where the message says that it has no such value. */
  read(message: Message): number[] | undefined;
}

const XYZ = ["x", "y", "z"];

function imuPart(name: string, unit: string, field: string): Quantity {
  const read = (message: Message): number[] | undefined =>
    numbersOf(message[`${field}_covariance`])[0] === -1 ? undefined : vectorOf(message[field]);
  return { name, unit, channels: XYZ, read };
}

function fixPart(name: string, unit: string): Quantity {
  const read = (message: Message): number[] | undefined =>
    numberOf(partOf(message.status).status) < 0 ? undefined : [numberOf(message[name])];
  return { name, unit, channels: [name], read };
}

function twistPart(name: string, unit: string, field: string): Quantity {
  return { name, unit, channels: XYZ, read: (message) => vectorOf(partOf(message, "twist", "twist")[field]) };
}

export const IMU = [
  imuPart("acceleration", "m/s²", "linear_acceleration"),
  imuPart("turn rate", "rad/s", "angular_velocity"),
];
export const FIX = [fixPart("latitude", "°"), fixPart("longitude", "°"), fixPart("altitude", "m")];
export const ODOMETRY = [twistPart("velocity", "m/s", "linear"), twistPart("turn rate", "rad/s", "angular")];
