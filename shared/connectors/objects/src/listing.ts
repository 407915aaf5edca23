import type { Bucket } from "./bucket.ts";
import type { Requests } from "./requests.ts";

/**
 * Passes the paths that start so to `take`, page by page, while it gives true. With a delimiter, the paths that go on
 * past it are given as their folders.
 */
export type Pages = (start: string, delimiter: string | undefined, take: (paths: string[]) => boolean) => Promise<void>;

/** A bucket's two ways to list, from its vendor's pages. */
export function listing(requests: Requests, pages: Pages): Pick<Bucket, "list" | "walk"> {
  return {
    walk: (start, take) => requests.unless(403, pages(start, undefined, take)),
    async list(folder) {
      const names: string[] = [];
      await pages(folder, "/", (paths) => {
        names.push(...paths.flatMap((path) => path.slice(folder.length) || []));
        return true;
      });
      return names;
    },
  };
}
