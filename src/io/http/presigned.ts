/** The query keys that carry a signature: S3, GCS, CloudFront and their older forms, Azure, and plain tokens. */
const SECRET_KEY = /^(x-amz-signature|x-goog-signature|signature|sig|token|access_token|jwt)$/i;

/** Whether the address itself grants access, so that anybody who is sent it can read the file until it expires. */
export function isPresigned(url: string): boolean {
  const query = /^[^?#]*\?([^#]*)/.exec(url)?.[1] ?? "";
  return [...new URLSearchParams(query).keys()].some((key) => SECRET_KEY.test(key));
}
