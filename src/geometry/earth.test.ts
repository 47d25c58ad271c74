import fc from "fast-check";
import { expect, it } from "vitest";
import { ecefFromEnu, ecefOf, geodeticOf } from "./earth";
import { distanceBetween, invert, transformPoint, type Vec3 } from "./pose";

/** From PROJ, EPSG:4979 to EPSG:4978. */
const PLACES: [Vec3, Vec3][] = [
  [
    [49.014469305055, 8.4323954473023, 116.43],
    [4145987.057712201, 614621.5908566256, 4791702.168277946],
  ],
  [
    [-33.9, -70.7, 4000],
    [1752642.8000544163, -5004762.209892942, -3539476.3283411744],
  ],
  [
    [90, 0, 10],
    [0, 0, 6356762.314245179],
  ],
];

it.each(PLACES)("converts %j both ways", ([latitudeDeg, longitudeDeg, heightM], ecef) => {
  expect(distanceBetween(ecefOf({ latitudeDeg, longitudeDeg, heightM }), ecef)).toBeLessThan(1e-6);
  expect(geodeticOf(ecef)).toEqual({
    latitudeDeg: expect.closeTo(latitudeDeg, 10),
    longitudeDeg: expect.closeTo(longitudeDeg, 10),
    heightM: expect.closeTo(heightM, 5),
  });
});

it("comes back to the same point anywhere", () => {
  const within = (min: number, max: number) => fc.double({ min, max, noNaN: true });
  const place = fc.record({
    latitudeDeg: within(-90, 90),
    longitudeDeg: within(-180, 180),
    heightM: within(-500, 1e5),
  });
  fc.assert(
    fc.property(place, (start) => distanceBetween(ecefOf(geodeticOf(ecefOf(start))), ecefOf(start)) < 1e-5),
    { seed: 1 },
  );
});

it("points the local axes east, north and up", () => {
  const origin = { latitudeDeg: -33.9, longitudeDeg: -70.7, heightM: 500 };
  const direction = (step: object): Vec3 => {
    const local = transformPoint(invert(ecefFromEnu(origin)), ecefOf({ ...origin, ...step }));
    return local.map((value) => value / Math.hypot(...local)) as Vec3;
  };
  expect(distanceBetween(direction({ longitudeDeg: -70.6999 }), [1, 0, 0])).toBeLessThan(1e-5);
  expect(distanceBetween(direction({ latitudeDeg: -33.8999 }), [0, 1, 0])).toBeLessThan(1e-5);
  expect(distanceBetween(direction({ heightM: 510 }), [0, 0, 1])).toBeLessThan(1e-5);
});
