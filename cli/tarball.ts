import { gzipSync } from "node:zlib";

const BLOCK = 512;
const LONGEST_NAME = 100;
const FILE_MODE = 0o644;
const REGULAR_FILE = "0";
/** One time for every file, so that the same files give the same tarball. Some tools mistake 0 for no time. */
const MODIFIED = Date.UTC(2000, 0, 1) / 1000;

/** Where each field of a ustar header starts (POSIX.1, pax). The owner's and the link's fields stay empty. */
const AT = { name: 0, mode: 100, uid: 108, gid: 116, size: 124, modified: 136, checksum: 148, type: 156, magic: 257 };

/** An npm package of these files. `npm pack` cannot make it: that would run a build whose sources are not installed. */
export function tarball(files: Map<string, Buffer>): Buffer {
  const entries = [...files].flatMap(([path, content]) => [
    header(`package/${path}`, content.length),
    content,
    Buffer.alloc((BLOCK - (content.length % BLOCK)) % BLOCK),
  ]);
  const end = Buffer.alloc(2 * BLOCK);
  return gzipSync(Buffer.concat([...entries, end]));
}

function header(name: string, size: number): Buffer {
  if (Buffer.byteLength(name) > LONGEST_NAME) throw new Error(`The path ${name} is too long for a tarball.`);
  const block = Buffer.alloc(BLOCK);
  block.write(name, AT.name);
  block.write(octal(FILE_MODE, 7), AT.mode);
  block.write(octal(0, 7), AT.uid);
  block.write(octal(0, 7), AT.gid);
  block.write(octal(size, 11), AT.size);
  block.write(octal(MODIFIED, 11), AT.modified);
  block.write(REGULAR_FILE, AT.type);
  block.write("ustar\x0000", AT.magic);

  // The checksum is taken with spaces in its own field.
  block.fill(" ", AT.checksum, AT.type);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  block.write(octal(checksum, 6), AT.checksum);
  return block;
}

function octal(value: number, digits: number): string {
  return `${value.toString(8).padStart(digits, "0")}\0`;
}
