import { inRange, parseMediaType } from "../../http/media-type.ts";
import { declareField, type FieldOptions, type Only } from "../field.ts";
import { fail } from "../read.ts";
import { mismatch } from "../show.ts";
import type { ScalarField } from "./scalars.ts";

interface FileOptions extends Omit<FieldOptions<File>, "readOnly" | "writeOnly" | "default"> {
  maxBytes?: number;
  /** Types or ranges (`image/*`). It is the type that the client declares: the content is not looked at. */
  mediaTypes?: readonly string[];
}

/**
 * A file from a multipart form. It is write-only: show where you put it with a field of its own.
 *
 * @example
 * serializer({ photo: file({ maxBytes: 1_000_000, mediaTypes: ["image/*"] }) });
 */
export function file<const Options extends FileOptions = object>(
  options?: Only<Options, FileOptions>,
): ScalarField<File, Options & { writeOnly: true }> {
  const { maxBytes = Infinity, mediaTypes }: FileOptions = options ?? {};
  const contentMediaType = mediaTypes?.length === 1 ? mediaTypes[0] : "application/octet-stream";
  return declareField(
    "file",
    ["maxBytes", "mediaTypes"],
    {
      describe: () => ({ type: "string", format: "binary", contentMediaType }),
      read(sent, reading, field) {
        if (!(sent instanceof File))
          return fail(reading, field, "type", "Must be a file, sent as multipart/form-data.");
        if (sent.size > maxBytes) fail(reading, field, "max_bytes", `Must have at most ${maxBytes} bytes.`);
        const { type } = parseMediaType(sent.type);
        if (mediaTypes && !mediaTypes.some((range) => inRange(type, range.toLowerCase()))) {
          fail(reading, field, "media_type", `Must be of type: ${mediaTypes.join(", ")}.`);
        }
        return sent;
      },
      show: (stored) => mismatch("no file", stored),
    },
    { ...options, writeOnly: true },
  );
}
