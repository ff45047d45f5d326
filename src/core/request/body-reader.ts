import { onWorkers } from "./address.ts";

type Bytes = Uint8Array<ArrayBuffer>;

const ROOM_TO_SEE_THE_END = 1024;
const LARGEST_READ = 65_536;

/** A default reader of a stream, or what stands in for one. */
interface BodyReader {
  read(): Promise<{ value?: Bytes }> | undefined;
  cancel(): Promise<void>;
}

/**
 * On Workers a read costs a fifth of a small request, and brings little. So where the length is `declared`, each read
 * there asks for a buffer to be filled. One that comes back short has brought the end too.
 */
export function bodyReader(stream: ReadableStream<Bytes>, declared: number): BodyReader {
  if (!(declared > 0 && onWorkers())) return stream.getReader();
  try {
    const reader = stream.getReader({ mode: "byob" });
    const min = Math.min(declared + ROOM_TO_SEE_THE_END, LARGEST_READ);
    let ended = false;
    const fill = async () => {
      const chunk = await reader.read(new Uint8Array(min), { min });
      ended = (chunk.value?.length ?? 0) < min;
      return chunk;
    };
    return { read: () => (ended ? undefined : fill()), cancel: () => reader.cancel() };
  } catch {
    // It is no stream of bytes, but one that the app made.
    return stream.getReader();
  }
}
