import { expect, it } from "vitest";
import { classColour, shortClassName } from "./objectClasses";

it.each([
  ["human.pedestrian.adult", "pedestrian"],
  ["vehicle.bus.rigid", "bus"],
  ["vehicle.construction", "construction vehicle"],
  ["movable_object.trafficcone", "traffic cone"],
  ["static_object.bicycle_rack", "bicycle rack"],
  ["REGULAR_VEHICLE", "regular vehicle"],
  ["TYPE_CYCLIST", "cyclist"],
  ["VulnerableVehicle", "vulnerable vehicle"],
  ["construction", "construction"],
  ["v1.2", "v1.2"],
  ["constructor", "constructor"],
])("calls %s %s", (classId, name) => expect(shortClassName(classId)).toBe(name));

it("gives a kind of object one colour in every dataset, and no other kind that colour", () => {
  const kinds = [
    ["vehicle.car", "Car", "automobile", "REGULAR_VEHICLE", "TYPE_VEHICLE", "Van"],
    ["human.pedestrian.child", "Pedestrian", "person", "Person_sitting", "Person"],
    ["vehicle.truck", "heavy_truck", "Truck", "BOX_TRUCK", "vehicle.trailer", "vehicle.construction"],
    ["vehicle.bicycle", "Cyclist", "BICYCLIST", "rider", "Bicycle"],
    ["vehicle.motorcycle", "Motorcycle", "moped_scooter"],
    ["vehicle.bus.bendy", "SCHOOL_BUS", "Bus"],
    ["movable_object.trafficcone", "traffic_cone", "CONSTRUCTION_CONE"],
    ["movable_object.barrier", "barrier"],
    ["static_object.bicycle_rack"],
  ];
  const colours = kinds.map((classes) => [...new Set(classes.map((classId) => `${classColour(classId)}`))]);
  expect(colours.map(({ length }) => length)).toEqual(kinds.map(() => 1));
  expect(new Set(colours.flat()).size).toBe(kinds.length);
});
