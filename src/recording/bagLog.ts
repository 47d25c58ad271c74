/** How one topic's header stamps compare with the times at which its messages were logged. */
export interface TopicTiming {
  topic: string;
  messages: number;
  /** Messages without a stamp, which were placed by their log time. */
  unstamped: number;
  /** Messages whose stamp is before that of the one logged before them. */
  backwards: number;
  /** Log time less stamp: the 1st, 50th and 99th percentile. */
  delayUs: [number, number, number];
  /** How far its clock is ahead of the main sensor's; 0 for the same clock. */
  clockOffsetUs: number;
}

/** What a bag's messages showed while it was read, and the rest of the recording does not keep. For Health. */
export interface BagLog {
  timings: TopicTiming[];
  /** Frames that tf places in more than one way. The first of `claims` is in effect. */
  conflicts: { frame: string; claims: string[] }[];
  /** Each moving transform's usual step, and the longer silences in it. */
  transforms: { parent: string; child: string; periodUs: number; gaps: { startUs: number; endUs: number }[] }[];
  /** For each topic of pictures: what is wrong with its CameraInfo, if anything is. */
  cameraInfos: { topic: string; infoTopic?: string; faults: string[] }[];
}
