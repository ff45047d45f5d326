import type { Context } from "../core/contracts/context.ts";
import { misuse, refuse } from "../core/contracts/errors.ts";
import { refuseBroken, refuseEncoded, refuseSize } from "../core/door.ts";

/** On Workers, the stream whose length R2 can see. */
declare const FixedLengthStream: (new (length: number) => TransformStream<Uint8Array, Uint8Array>) | undefined;

/**
 * The request's body as a stream, which fails once it passes `limits.upload`. The answer is then a 413, whatever the
 * handler makes of the failure. `needsLength` refuses a body of unknown length with 411, since R2 takes none.
 *
 * @example
 * api.put("/files/:name", { limits: { upload: 500_000_000 } }, async (ctx) => {
 *   await ctx.env.FILES.put(ctx.params.name, streamBody(ctx, { needsLength: true }));
 * });
 */
export function streamBody(
  ctx: Context<unknown, unknown, unknown, unknown>,
  { needsLength = false }: { needsLength?: boolean } = {},
): ReadableStream<Uint8Array> {
  const { headers, body, bodyUsed } = ctx.request;
  const most = ctx.policies.limits.upload;
  const declared = headers.has("content-length") ? Number(headers.get("content-length")) : undefined;
  if (bodyUsed) misuse("The body has been read already. A route that streams it can have no body schema.");
  refuseEncoded(headers);
  if (declared === undefined && needsLength)
    refuse(411, "length_required", "Send a Content-Length.", { title: "Length Required" });
  if (declared !== undefined && declared > most) refuseSize(ctx, most);

  const reader = (body ?? new Blob([]).stream()).getReader();
  let size = 0;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    const { value } = await reader.read().catch(() => refuseBroken(ctx));
    size += value?.length ?? 0;
    if (size > most) {
      reader.cancel().catch(() => {});
      refuseSize(ctx, most);
    }
    if (declared !== undefined && (value ? size > declared : size < declared)) refuseBroken(ctx);
    if (value) controller.enqueue(value);
    else controller.close();
  };
  const counted = new ReadableStream<Uint8Array>(
    { pull, cancel: (reason) => reader.cancel(reason) },
    { highWaterMark: 0 },
  );
  if (declared === undefined || typeof FixedLengthStream === "undefined") return counted;
  const { readable, writable } = new FixedLengthStream(declared);
  // Whoever reads the other end is told of a failure.
  counted.pipeTo(writable).catch(() => {});
  return readable;
}
