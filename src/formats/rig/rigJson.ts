import type { FileRef } from "../../io/file";

export const isRigJson = ({ path }: FileRef): boolean => /(^|\/)rig\.json$/i.test(path);
