type Bytes = Uint8Array<ArrayBuffer>;

/** Gives a stream's chunks, and then a result with no value. */
interface ChunkReader {
  read(): Promise<{ value?: Bytes }> | { value?: Bytes };
  cancel(): Promise<void>;
}

/** On Workers, such a read gives fewer than `least` bytes only at the end of the stream. */
interface FillingReader {
  readAtLeast(least: number, into: Bytes): Promise<{ value?: Bytes; done: boolean }>;
  cancel(): Promise<void>;
}

/** Room is made before the bytes arrive, so a `Content-Length` must not be able to claim much. */
const MOST_ROOM = 32_768;

/** The quickest way to read a body on Workers. `declared` only says how much room to make: it may be false. */
export function workersReader(stream: ReadableStream<Bytes>, declared: number): ChunkReader {
  const isSmall = Number.isInteger(declared) && declared > 0 && declared < MOST_ROOM;
  const filling = isSmall && fillingReaderOf(stream);
  return filling ? inOneRead(filling, declared) : stream.getReader();
}

function fillingReaderOf(stream: ReadableStream<Bytes>): FillingReader | undefined {
  try {
    return stream.getReader({ mode: "byob" }) as unknown as FillingReader;
  } catch {
    // The app made this stream itself, and not as a stream of bytes.
    return undefined;
  }
}

/**
 * On Workers, a second read that only finds the end costs more than all else in a small request. So this asks for one
 * byte more than was declared. If just the declared bytes come, there are no others.
 */
function inOneRead(reader: FillingReader, declared: number): ChunkReader {
  let state: "unread" | "open" | "ended" = "unread";
  return {
    read() {
      if (state === "ended") return {};
      // Past a false length, each chunk is counted as soon as it is there.
      if (state === "open") return reader.readAtLeast(1, new Uint8Array(MOST_ROOM)).then(noteEnd);
      return reader
        .readAtLeast(declared + 1, new Uint8Array(declared + 1))
        .then(({ value, done }) => noteEnd({ value, done: done || value?.length === declared }));
    },
    cancel: () => reader.cancel(),
  };

  function noteEnd(chunk: { value?: Bytes; done: boolean }): { value?: Bytes } {
    state = chunk.done ? "ended" : "open";
    return chunk;
  }
}
