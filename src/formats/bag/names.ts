export const BAG_FILE = /\.(mcap|bag|db3)(\.active|\.zstd)?$/i;
