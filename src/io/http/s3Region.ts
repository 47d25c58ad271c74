/** The first group is the bucket, where the host's name holds it. */
export const S3_HOST = /^(?:(.+)\.)?s3(?:[.-][a-z0-9-]+){0,2}\.amazonaws\.com(?:\.cn)?$/;

export function isS3(url: string): boolean {
  return S3_HOST.test(new URL(url).hostname);
}

/** The endpoint without a region. It does not reach the regions that were launched after March 2019. */
export function isGlobalS3(url: string): boolean {
  return /(^|\.)s3\.amazonaws\.com$/.test(new URL(url).hostname);
}

/** A region becomes part of a host's name, so nothing else may pass for one. */
export function isRegion(text: string): boolean {
  return /^[a-z]{2,4}(-[a-z]+)+-\d+$/.test(text);
}

export function regionAdvice(region = "REGION"): string {
  return `give its region, as in s3://BUCKET/KEY?region=${region}`;
}
