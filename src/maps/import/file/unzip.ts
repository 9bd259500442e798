// A small archive can unpack to gigabytes, and the sizes that it declares may be false. So it is unpacked piece by piece, and counted.
import { t } from "../../../text";
import { problem } from "../problems";

const MOST_MB = 50;
const MOST_FILES = 5000;
/** Deflate packs about 1,000 to 1 at best, so one piece gives no more than 4 MB. */
const PIECE_BYTES = 4096;

/** The text of the archive's XML files, by their paths. Other files count toward the limit, but are not kept. */
export async function xmlFilesIn(archive: Uint8Array): Promise<Map<string, string>> {
  const { Unzip, UnzipInflate } = await import("fflate");
  const pieces = new Map<string, Uint8Array[]>();
  let [bytes, declaredBytes, files] = [0, 0, 0];
  const unzip = new Unzip((file) => {
    const kept: Uint8Array[] | undefined = /\.(xml|rels)$/.test(file.name) ? [] : undefined;
    files++;
    declaredBytes += file.originalSize ?? 0;
    file.ondata = (error, piece, isLast) => {
      if (error) throw error;
      bytes += piece.length;
      kept?.push(piece);
      if (kept && isLast) pieces.set(file.name, kept);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let start = 0; start < archive.length; start += PIECE_BYTES) {
    unzip.push(archive.subarray(start, start + PIECE_BYTES), start + PIECE_BYTES >= archive.length);
    if (Math.max(bytes, declaredBytes) > MOST_MB * 1024 * 1024 || files > MOST_FILES)
      throw problem(t`The workbook unpacks to more than ${MOST_MB} MB or ${MOST_FILES} files. Save the list's sheet by itself, or as CSV`);
  }
  return new Map([...pieces].map(([path, each]) => [path, Buffer.concat(each).toString()]));
}
