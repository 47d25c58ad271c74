import { parseXml, XmlElement } from "@rgrove/parse-xml";
import { poseFromEuler } from "../../../geometry/pose";
import { messageOf } from "../../../io/errors";
import type { Calibration, Joint } from "../statements";
import { Entry } from "./entry";

export function rootElement(text: string): XmlElement {
  try {
    return parseXml(text.trim()).root as XmlElement;
  } catch (error) {
    throw new Error(`it is not valid XML, or is cut short (${messageOf(error).split("\n")[0]})`);
  }
}

function elementsIn(element: XmlElement, name?: string): XmlElement[] {
  const all = element.children.filter((child) => child instanceof XmlElement);
  return name === undefined ? all : all.filter((child) => child.name.toLowerCase() === name);
}

/** FileStorage's XML as the document that its YAML would be. */
export function storageValue(element: XmlElement): unknown {
  const children = elementsIn(element);
  if (children.length === 0) return element.text.trim().replace(/^"(.*)"$/, "$1");
  return Object.fromEntries(children.map((child) => [child.name, storageValue(child)]));
}

export function urdf(robot: XmlElement): Calibration {
  const fixed = elementsIn(robot, "joint").filter(({ attributes }) => attributes.type === "fixed");
  const hasMacros = elementsIn(robot).some(({ name }) => name.startsWith("xacro:"));
  const joints = fixed.map((joint): Joint => {
    const place = `joint "${joint.attributes.name}"`;
    const attribute = (tag: string, name: string): string | undefined => {
      const value = elementsIn(joint, tag)[0]?.attributes[name];
      if (value && /\$[{(]/.test(value))
        throw new Error(`${place} has a Xacro expression; expand the file with xacro first`);
      return value;
    };
    const [parent, child] = ["parent", "child"].map((tag) => attribute(tag, "link"));
    if (!parent || !child) throw new Error(`${place} has no ${parent ? "child" : "parent"} link`);
    const [xyz, [roll, pitch, yaw]] = ["xyz", "rpy"].map((name) =>
      new Entry(attribute("origin", name) ?? "0 0 0", `${name} of ${place}`).numbers(3),
    );
    return { child, parent, parentFromChild: poseFromEuler(roll, pitch, yaw, xyz) };
  });
  if (hasMacros) throw new Error("it has Xacro macros; expand the file with xacro first");
  if (joints.length === 0) throw new Error("it has no fixed joint");
  return { dialect: "URDF", joints };
}
