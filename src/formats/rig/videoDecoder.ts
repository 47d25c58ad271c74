import { videoFileDecoder } from "../common/videoFile";

export const VIDEO = videoFileDecoder("rig");
